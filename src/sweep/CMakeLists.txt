episweep_layer(sweep 5 USES postprocess solve)
