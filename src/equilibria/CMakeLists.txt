episweep_floor(equilibria COLD USES solve)
