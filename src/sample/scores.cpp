#include "sample/scores.hpp"

#include "sample/quantile.hpp"

namespace episweep::sample {

// Each share takes a beta-distributed part of what those before it have left, and the last takes
// the rest.
ScoreTransform::ScoreTransform(const Design& design)
    : copula_(*copula_of(design)), shares_(design.shares) {
  std::vector<Distribution> distributions;
  for (const Input& input : design.inputs) distributions.push_back(input.distribution);
  for (const auto& [inputs, alpha] : shares_) {
    distributions[inputs.back()] = {Discrete{{1}}};
    double later = alpha.back();
    for (auto k = std::ssize(inputs) - 2; k >= 0; --k) {
      distributions[inputs[k]] = {Beta{alpha[k], later}};
      later += alpha[k];
    }
  }
  for (const Distribution& distribution : distributions)
    marginals_.push_back(score_function(distribution));
}

Eigen::MatrixXd ScoreTransform::operator()(Eigen::MatrixXd rows) const {
  if (!copula_.inputs.empty()) {
    const Eigen::MatrixXd independent = rows(Eigen::indexing::all, copula_.inputs);
    for (Eigen::Index j = 1; j < independent.cols(); ++j) {
      auto mixed = rows.col(copula_.inputs[j]).setZero();
      for (Eigen::Index k = 0; k <= j; ++k) mixed += copula_.mixing(k, j) * independent.col(k);
    }
  }
  for (Eigen::Index j = 0; j < rows.cols(); ++j) {
    for (double& value : rows.col(j)) value = marginals_[j](value);
  }
  for (const Shares& shares : shares_) {
    Eigen::ArrayXd left = Eigen::ArrayXd::Ones(rows.rows());
    for (const int input : shares.inputs) {
      rows.col(input).array() *= left;
      left -= rows.col(input).array();
    }
  }
  return rows;
}

}  // namespace episweep::sample
