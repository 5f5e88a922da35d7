episweep_floor(solve USES model jit)
