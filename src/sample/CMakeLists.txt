episweep_floor(sample LIBRARIES Boost::headers episweep_with_Random123)
