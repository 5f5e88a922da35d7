episweep_layer(cluster 5 COLD USES sweep)
