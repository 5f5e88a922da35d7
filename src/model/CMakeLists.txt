episweep_layer(model 2 COLD USES expr)
