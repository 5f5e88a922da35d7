// Whether a response rises and falls along an input, which a rank correlation cannot see.
#pragma once

#include "stats/ranks.hpp"

namespace episweep::stats {

/// The share of the variance of the response's ranks that the input explains, but that no rising
/// or falling curve does. It is zero unless it stands well clear of the noise.
double non_monotonic_share(const Ranks& input, const Ranks& response);

}  // namespace episweep::stats
