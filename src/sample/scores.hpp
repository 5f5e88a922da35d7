// The inputs' joint distribution as a function of independent standard normal scores. In those
// coordinates a posterior has no bounds or constraints, and its prior needs no density.
#pragma once

#include "sample/copula.hpp"

#include <functional>

namespace episweep::sample {

class ScoreTransform {
 public:
  /// The design must be valid.
  explicit ScoreTransform(const Design& design);

  /// Rows of scores to rows of the inputs' values. Threads may call at once.
  Eigen::MatrixXd operator()(Eigen::MatrixXd rows) const;

  /// What becomes of each score, apart from correlations and the sum of shares.
  const std::vector<std::function<double(double)>>& marginals() const { return marginals_; }

 private:
  std::vector<std::function<double(double)>> marginals_;
  Copula copula_;
  std::vector<Shares> shares_;
};

}  // namespace episweep::sample
