#include "sample/copula.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numbers>
#include <set>

#include "sample/quantile.hpp"

// Eigen's ordinary product adds in an order that depends on the sizes of the matrices and of the
// machine's caches. A row must depend on neither, so the products here are lazy ones.

namespace episweep::sample {

std::optional<Copula> copula_of(const Design& design) {
  std::set<int> involved;
  for (const Correlation& pair : design.correlations) involved.insert({pair.first, pair.second});
  const auto place = [&](int input) {
    return std::distance(involved.begin(), involved.find(input));
  };

  const Eigen::Index size = std::ssize(involved);
  Eigen::MatrixXd pearson = Eigen::MatrixXd::Identity(size, size);
  for (const auto& [first, second, spearman] : design.correlations) {
    pearson(place(first), place(second)) = pearson(place(second), place(first)) =
        2 * std::sin(std::numbers::pi * spearman / 6);
  }
  const Eigen::LLT<Eigen::MatrixXd> cholesky(pearson);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  return Copula{{involved.begin(), involved.end()}, cholesky.matrixU()};
}

void correlate(const Copula& copula, Eigen::MatrixXd& points) {
  const Eigen::MatrixXd scores = points(Eigen::all, copula.inputs).unaryExpr(&normal_quantile);
  for (int j = 1; j < scores.cols(); ++j) {
    Eigen::VectorXd mixed = Eigen::VectorXd::Zero(scores.rows());
    for (int k = 0; k <= j; ++k) mixed += copula.mixing(k, j) * scores.col(k);
    points.col(copula.inputs[j]) =
        mixed.unaryExpr(&normal_probability).cwiseMax(0x1p-53).cwiseMin(1 - 0x1p-53);
  }
}

Eigen::MatrixXd correlated_scores(const Copula& copula, const Eigen::MatrixXd& scores) {
  Eigen::MatrixXd mixing = copula.mixing;
  if (scores.rows() > 2 * scores.cols()) {
    const Eigen::LLT<Eigen::MatrixXd> by_chance(scores.transpose().lazyProduct(scores));
    if (by_chance.info() == Eigen::Success) by_chance.matrixU().solveInPlace(mixing);
  }
  return scores.lazyProduct(mixing);
}

}  // namespace episweep::sample
