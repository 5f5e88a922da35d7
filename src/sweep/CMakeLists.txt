episweep_layer(sweep 5 USES calibrate postprocess solve)
