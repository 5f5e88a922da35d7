episweep_layer(minimize 1 COLD LIBRARIES episweep_with_NLopt)
