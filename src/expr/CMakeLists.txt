episweep_layer(expr 1 LIBRARIES Boost::headers)
