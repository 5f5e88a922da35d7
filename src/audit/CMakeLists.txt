episweep_floor(audit COLD USES sweep)
