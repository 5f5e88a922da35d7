episweep_floor(control COLD USES sweep LIBRARIES episweep_with_NLopt)
