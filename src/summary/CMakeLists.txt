episweep_floor(summary COLD USES sweep)
