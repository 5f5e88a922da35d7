// PAWN from a generic sample (Pianosi and Wagener 2018, doi:10.1016/j.envsoft.2018.07.019).
#pragma once

#include "stats/estimate.hpp"
#include "stats/ranks.hpp"

namespace episweep::stats {

/// The input's range is cut into ten slices of equal count. This is the median, over the slices,
/// of the Kolmogorov-Smirnov distance between the response in a slice and in the whole sample.
Estimate pawn(const Ranks& input, const Ranks& response);

}  // namespace episweep::stats
