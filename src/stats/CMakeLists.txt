episweep_layer(stats 1 LIBRARIES Boost::headers)
