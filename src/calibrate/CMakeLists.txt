episweep_layer(calibrate 4 USES minimize solve stats study)
