// How far to trust draws that may depend on each other.
#pragma once

#include <span>
#include <vector>

namespace episweep::stats {

/// The group of each value, counted from 0. Values of different groups may be independent.
using Grouping = std::vector<int>;

/// The variance of the values' sum, from the scatter of the groups' sums. The groupings go from
/// fine to coarse. A coarser one is noisier, so it counts only if it shows clearly more.
double variance_of_sum(std::span<const double> values, const std::vector<Grouping>& groupings);

/// The number of independent draws that would give the mean, or the mean rank if that needs fewer,
/// as precisely. It is at most the number of draws.
double effective_sample_size(std::span<const double> draws, const std::vector<Grouping>& groupings);

/// The rank-normalised split R-hat of the draws, or of their distances from the median if that is
/// larger (Vehtari et al. 2021, doi:10.1214/20-BA1221). Draw i is from chain i modulo `chains`.
/// It is 1 for a constant.
double rhat(std::span<const double> draws, int chains);

}  // namespace episweep::stats
