// Rank correlations between inputs, by a Gaussian copula.
#pragma once

#include <Eigen/Core>

#include "sample/design.hpp"

namespace episweep::sample {

struct Copula {
  std::vector<int> inputs;  ///< Those that have a correlation, rising.
  /// A row of independent normal scores, times this, has the wanted correlations.
  Eigen::MatrixXd mixing;
  double largest_change = 0;  ///< Of any rank correlation, from the one that was asked for.
};

/// The one with the design's rank correlations, or else the nearest. Nothing if no distribution at
/// all has them.
std::optional<Copula> copula_of(const Design& design);

/// Gives rows of independent uniform values the copula's correlations.
void correlate(const Copula& copula, Eigen::MatrixXd& points);

/// Mixes columns of normal scores so that this very sample has the copula's correlations, and not
/// just the population (Iman and Conover 1982, doi:10.1080/03610918208812265).
Eigen::MatrixXd correlated_scores(const Copula& copula, const Eigen::MatrixXd& scores);

}  // namespace episweep::sample
