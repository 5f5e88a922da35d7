episweep_floor(audit USES sweep)
