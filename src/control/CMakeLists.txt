episweep_layer(control 5 COLD USES minimize sweep)
