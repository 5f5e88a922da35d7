episweep_layer(postprocess 4 USES stats store study)
