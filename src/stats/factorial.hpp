// The exact shares of the variance on a full grid, each of whose points counts the same.
#pragma once

#include "stats/sobol.hpp"

namespace episweep::stats {

/// `levels` has the number of values on each axis, of which the last varies fastest. There is no
/// sampling error, so each interval is the value itself.
SobolIndices factorial_shares(std::vector<double> response, const std::vector<std::int64_t>& levels,
                              const Workers& workers);

}  // namespace episweep::stats
