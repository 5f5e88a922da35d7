episweep_floor(model COLD USES expr)
