episweep_floor(equilibria USES solve)
