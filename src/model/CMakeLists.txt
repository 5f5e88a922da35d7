episweep_floor(model USES expr)
