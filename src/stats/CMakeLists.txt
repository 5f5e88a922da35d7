episweep_floor(stats LIBRARIES Boost::headers)
