episweep_floor(expr)
