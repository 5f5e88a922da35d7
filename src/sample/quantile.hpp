// From a probability to a value: all that the sampler needs of a distribution.
#pragma once

#include <functional>

#include "sample/distribution.hpp"

namespace episweep::sample {

/// Defined for 0 < p < 1. Those of the uniform and log-uniform also take 0 and 1.
using QuantileFunction = std::function<double(double p)>;

QuantileFunction quantile_function(const Distribution& distribution);

/// The same to twelve digits, but from a table where the exact one needs a search for a root.
QuantileFunction fast_quantile_function(const Distribution& distribution);

/// From a standard normal score to the value at the same quantile. Unlike a probability, a score
/// keeps its digits in both tails, out to `farthest_score`.
std::function<double(double score)> score_function(const Distribution& distribution);
inline constexpr double farthest_score = 37;

/// The probability that the family gives to the range that truncation leaves.
double kept_probability(const Distribution& distribution);

double normal_quantile(double p);
double normal_probability(double z);

}  // namespace episweep::sample
