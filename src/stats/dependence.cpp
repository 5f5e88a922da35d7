#include "stats/dependence.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "stats/ranks.hpp"
#include "stats/scale.hpp"

namespace episweep::stats {
namespace {

using Eigen::MatrixXd;

MatrixXd correlations_of(MatrixXd table) {
  for (auto column : table.colwise()) {
    const std::span values(column.data(), column.size());
    if (is_constant(values)) {
      column.setZero();
      continue;
    }
    scale_of(values).apply(values);
    column.normalize();
  }
  MatrixXd correlations = table.transpose().lazyProduct(table);
  correlations.diagonal().setOnes();
  return correlations;
}

/// The share of each column's variance that the others leave unexplained.
Eigen::VectorXd tolerances_of(MatrixXd correlations) {
  constexpr double ridge = 1e-12;  // Lets an exact relation be factored.
  correlations.diagonal().array() += ridge;
  const Eigen::LLT<MatrixXd> cholesky(correlations);
  Eigen::VectorXd tolerances(correlations.rows());
  for (int j = 0; j < tolerances.size(); ++j)
    tolerances[j] =
        1 / cholesky.matrixL().solve(Eigen::VectorXd::Unit(tolerances.size(), j)).squaredNorm();
  return tolerances;
}

void mark_relations(const MatrixXd& table, double threshold, Dependence& found) {
  const MatrixXd correlations = correlations_of(table);
  std::vector<int> kept(table.cols());
  std::iota(kept.begin(), kept.end(), 0);
  while (true) {
    const Eigen::VectorXd tolerances = tolerances_of(correlations(kept, kept));
    Eigen::Index worst = 0;
    if (!(tolerances.minCoeff(&worst) < threshold)) return;
    for (std::size_t k = 0; k < kept.size(); ++k) {
      if (tolerances[k] < threshold) found.is_dependent[kept[k]] = true;
    }
    found.is_redundant[kept[worst]] = true;
    kept.erase(kept.begin() + worst);
  }
}

}  // namespace

Dependence find_dependence(const Columns& columns) {
  // A relation holds in every row, so a few more rows than columns show it.
  constexpr std::int64_t spare_rows = 500;
  // With few rows to spare a near relation arises by chance, and only an exact one counts.
  constexpr std::int64_t least_spare_rows = 10;
  // Shares of unexplained variance: the first allows for rounded values, the second for round-off.
  constexpr double near = 1e-3, exact = 1e-10;

  Dependence found{std::vector<bool>(columns.count), std::vector<bool>(columns.count)};
  if (columns.count < 2) return found;
  MatrixXd values(std::min(columns.rows, columns.count + spare_rows), columns.count);
  MatrixXd ranks = values;
  MatrixXd logarithms = values;
  for (int j = 0; j < columns.count; ++j) {
    const std::span column(values.col(j).data(), values.rows());
    columns.read(j, 0, column);
    std::ranges::copy(ranks_of(column, {}), ranks.col(j).begin());
    logarithms.col(j) = values.col(j).minCoeff() > 0 ? values.col(j).array().log().matrix().eval()
                                                     : values.col(j).eval();
  }
  const bool has_enough = values.rows() >= columns.count + least_spare_rows;
  mark_relations(values, has_enough ? near : exact, found);
  mark_relations(logarithms, has_enough ? near : exact, found);
  if (has_enough) mark_relations(ranks, exact, found);
  return found;
}

}  // namespace episweep::stats
