episweep_layer(audit 5 COLD USES sweep)
