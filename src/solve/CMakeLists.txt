episweep_layer(solve 3 USES model jit)
