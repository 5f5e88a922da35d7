// Finds inputs that are determined by others, such as shares that add up to 1. A regression cannot
// hold the others fixed while such an input varies, so its coefficients mean nothing.
#pragma once

#include "stats/regression.hpp"

namespace episweep::stats {

/// For each column.
struct Dependence {
  std::vector<bool> is_dependent;
  /// Some of those, without which the rest are independent.
  std::vector<bool> is_redundant;
};

/// Finds linear relations among the values, their logarithms and their ranks, also where the values
/// were rounded. No column may be constant, and the rows must be in random order.
Dependence find_dependence(const Columns& columns);

}  // namespace episweep::stats
