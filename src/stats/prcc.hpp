// Partial rank correlation coefficients (Marino et al. 2008, doi:10.1016/j.jtbi.2008.04.011).
#pragma once

#include "stats/estimate.hpp"
#include "stats/ranks.hpp"
#include "stats/regression.hpp"

namespace episweep::stats {

struct RankRegression : Regression {
  /// Replicates of the first rows alone, each ranked again. Only these show how the ranks
  /// themselves vary from sample to sample, which is much of the error of a strong correlation.
  std::vector<Fit> reranked;
  double reranked_share = 1;  ///< Of all the rows.
};

/// Fits each of the later columns to the first `inputs`. The rows must be in random order.
std::vector<RankRegression> regress_ranks(const std::vector<const Ranks*>& columns, int inputs,
                                          const Workers& workers);

/// NaN if the other inputs leave nothing to explain.
Estimate prcc(const RankRegression& of_ranks, int input);

/// Of the usual t test that the coefficient is zero.
double prcc_p(const Regression& of_ranks, int input);

}  // namespace episweep::stats
