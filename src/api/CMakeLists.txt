episweep_floor(api USES sweep)
