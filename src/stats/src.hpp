// Standardised regression coefficients.
#pragma once

#include "stats/estimate.hpp"
#include "stats/regression.hpp"

namespace episweep::stats {

/// From a regression of the values themselves.
Estimate src(const Regression& of_values, int input);

}  // namespace episweep::stats
