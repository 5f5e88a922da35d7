// Linear fits of several responses to the same inputs, with replicates for a jackknife.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "support/parallel.hpp"

namespace episweep::stats {

/// Columns of equal length that need not be in memory.
struct Columns {
  std::int64_t rows = 0;
  int count = 0;
  /// Fills `values` from row `first` on. Threads may call at once.
  std::function<void(int column, std::int64_t first, std::span<double> values)> read;
};

/// A value for each input. All are NaN if the inputs are collinear, or the response constant.
struct Fit {
  Eigen::VectorXd slopes;  ///< In standard deviations of the response per one of the input.
  /// The share of the response's variance that each input explains beyond all the others.
  Eigen::VectorXd unique_shares;
  Eigen::VectorXd inflation;  ///< How much the other inputs inflate the variance of each slope.
  double unexplained = 0;     ///< One less the coefficient of determination.
};

struct Regression {
  Fit fit;
  std::vector<Fit> replicates;  ///< Each leaves out one group of consecutive rows.
  double degrees_of_freedom = 0;
};

/// Fits each of the later columns to the first `inputs`. The columns should have means near zero
/// and sizes near one, and their rows must be in random order.
std::vector<Regression> regress(const Columns& columns, int inputs, const Workers& workers);

/// The same with no replicates, on the calling thread.
std::vector<Fit> fit_once(const Columns& columns, int inputs);

}  // namespace episweep::stats
