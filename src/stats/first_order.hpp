// First-order indices from given data (Plischke et al. 2013, doi:10.1016/j.ejor.2012.11.047).
#pragma once

#include "stats/estimate.hpp"
#include "stats/ranks.hpp"

namespace episweep::stats {

/// How the points of a sample lie.
enum class PointLayout : std::uint8_t { random, quasi_random, grid, unknown };

/// The share of the response's variance that goes away within narrow bins of the input. Noise
/// does not bias it, so it may be a little below zero. The response's mean must be zero.
Estimate first_order(const Ranks& input, std::span<const double> response, PointLayout layout);

}  // namespace episweep::stats
