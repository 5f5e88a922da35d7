episweep_layer(sample 1 LIBRARIES Boost::headers episweep_with_Random123)
