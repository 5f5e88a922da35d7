// Partial rank correlation coefficients (Marino et al. 2008, 10.1016/j.jtbi.2008.04.011).
#pragma once

#include "stats/estimate.hpp"
#include "stats/regression.hpp"

namespace episweep::stats {

/// From a regression of ranks on ranks. It is NaN if the other inputs leave nothing to explain.
Estimate prcc(const Regression& of_ranks, int input);

/// Of the usual t test that the coefficient is zero.
double prcc_p(const Regression& of_ranks, int input);

}  // namespace episweep::stats
