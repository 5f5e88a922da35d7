episweep_floor(control USES sweep LIBRARIES episweep_with_NLopt)
