episweep_layer(bifurcation 4 COLD USES solve)
