#include "sample/copula.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numbers>
#include <set>

#include "sample/quantile.hpp"

// Eigen's ordinary product adds in an order that depends on the sizes of the matrices and of the
// machine's caches. A row must depend on neither, so the products here are lazy ones.

namespace episweep::sample {

namespace {

using Eigen::MatrixXd;

MatrixXd with_eigenvalues_above(const MatrixXd& matrix, double least) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(matrix);
  const MatrixXd scaled = solver.eigenvectors() * solver.eigenvalues().cwiseMax(least).asDiagonal();
  return scaled.lazyProduct(solver.eigenvectors().transpose());
}

/// By alternating projections (Higham 2002, doi:10.1093/imanum/22.3.329).
MatrixXd nearest_correlation_matrix(MatrixXd matrix) {
  constexpr double least_eigenvalue = 1e-4;  // Keeps the matrix safely positive definite.
  // The tolerance is far below the sampling error of a correlation, so the limit only guards
  // against slow convergence.
  constexpr double tolerance = 1e-7;
  constexpr int most_iterations = 200;
  MatrixXd correction = MatrixXd::Zero(matrix.rows(), matrix.cols());
  MatrixXd definite;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    definite = with_eigenvalues_above(matrix - correction, least_eigenvalue);
    correction += definite - matrix;
    matrix = definite;
    matrix.diagonal().setOnes();
    if ((matrix - definite).cwiseAbs().maxCoeff() < tolerance) break;
  }
  const Eigen::VectorXd scale = definite.diagonal().cwiseSqrt().cwiseInverse();
  return scale.asDiagonal() * definite * scale.asDiagonal();
}

}  // namespace

std::optional<Copula> copula_of(const Design& design) {
  std::set<int> involved;
  for (const Correlation& pair : design.correlations) involved.insert({pair.first, pair.second});
  const auto place = [&](int input) {
    return std::distance(involved.begin(), involved.find(input));
  };

  const Eigen::Index size = std::ssize(involved);
  MatrixXd spearman = MatrixXd::Identity(size, size);
  MatrixXd pearson = spearman;
  for (const auto& [first, second, value] : design.correlations) {
    spearman(place(first), place(second)) = spearman(place(second), place(first)) = value;
    pearson(place(first), place(second)) = pearson(place(second), place(first)) =
        2 * std::sin(std::numbers::pi * value / 6);
  }
  Eigen::LLT<MatrixXd> cholesky(pearson);
  if (cholesky.info() == Eigen::Success)
    return Copula{{involved.begin(), involved.end()}, cholesky.matrixU()};

  constexpr double rounding = 1e-12;  // Accepts a matrix that is only semidefinite.
  if (cholesky.compute(spearman + rounding * MatrixXd::Identity(size, size)).info() !=
      Eigen::Success)
    return std::nullopt;
  pearson = nearest_correlation_matrix(pearson);
  const MatrixXd attained = 6 / std::numbers::pi * (pearson / 2).array().asin();
  return Copula{{involved.begin(), involved.end()},
                cholesky.compute(pearson).matrixU(),
                (attained - spearman).cwiseAbs().maxCoeff()};
}

void correlate(const Copula& copula, Eigen::MatrixXd& points) {
  const Eigen::MatrixXd scores =
      points(Eigen::indexing::all, copula.inputs).unaryExpr(&normal_quantile);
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
