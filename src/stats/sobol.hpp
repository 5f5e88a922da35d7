// Sobol indices by the estimators of Saltelli et al. 2010 (doi:10.1016/j.cpc.2009.09.018).
#pragma once

#include "stats/estimate.hpp"
#include "support/parallel.hpp"

namespace episweep::stats {

struct SobolIndices {
  Estimates first_order, total;
  /// For inputs j and k, at j * inputs + k. It is symmetric, with NaN on the diagonal.
  Estimates second_order;
};

/// `response` has, for each base point: A, each AB, for second order each BA, and B.
SobolIndices sobol(std::vector<double> response, int inputs, bool second_order,
                   const Workers& workers);

}  // namespace episweep::stats
