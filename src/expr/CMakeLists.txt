episweep_floor(expr LIBRARIES Boost::headers)
