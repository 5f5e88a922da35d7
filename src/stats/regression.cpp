#include "stats/regression.hpp"

#include <Eigen/Cholesky>

#include "stats/estimate.hpp"

namespace episweep::stats {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Of the jackknife. More would hardly improve its margin.
constexpr std::int64_t max_groups = 64;

/// All that a fit needs to know of some rows.
struct Sums {
  double rows = 0;
  VectorXd values;    ///< For each column.
  VectorXd squares;   ///< For each column.
  MatrixXd products;  ///< Of each column with each input, on and below the diagonal.

  Sums(int columns, int inputs)
      : values(VectorXd::Zero(columns)),
        squares(values),
        products(MatrixXd::Zero(columns, inputs)) {}

  void add(const Sums& other, double sign) {
    rows += sign * other.rows;
    values += sign * other.values;
    squares += sign * other.squares;
    products += sign * other.products;
  }
};

Sums sums_of(const Columns& columns, int inputs, std::int64_t first, std::int64_t end,
             const Workers& workers) {
  constexpr std::int64_t piece_rows = 2048;  // A piece of all columns stays in the cache.
  Sums sums(columns.count, inputs);
  sums.rows = static_cast<double>(end - first);
  // An even height aligns every column alike, and with that the order in which Eigen adds.
  MatrixXd piece(std::min(piece_rows, (end - first + 1) / 2 * 2), columns.count);
  Workers{1, workers.stop}.for_each((end - first + piece_rows - 1) / piece_rows, [&](auto index) {
    const std::int64_t rows = std::min(piece_rows, end - first - index * piece_rows);
    for (int a = 0; a < columns.count; ++a) {
      auto column = piece.col(a).head(rows);
      columns.read(a, first + index * piece_rows, std::span(column.data(), rows));
      sums.values[a] += column.sum();
      sums.squares[a] += column.squaredNorm();
      for (int b = 0; b < std::min(a + 1, inputs); ++b) {
        sums.products(a, b) += column.dot(piece.col(b).head(rows));
      }
    }
  });
  return sums;
}

MatrixXd inverse_of(const MatrixXd& correlations) {
  const Eigen::Index size = correlations.rows();
  const Eigen::LLT<MatrixXd> cholesky(correlations);
  constexpr double min_pivot = 1e-6;  // A smaller one means that the inputs are collinear.
  if (cholesky.info() != Eigen::Success ||
      !(cholesky.matrixLLT().diagonal().array() > min_pivot).all()) {
    return MatrixXd::Constant(size, size, undefined);
  }
  MatrixXd inverse(size, size);
  for (int j = 0; j < size; ++j) inverse.col(j) = cholesky.solve(VectorXd::Unit(size, j));
  return inverse;
}

std::vector<Fit> fits_of(const Sums& sums) {
  const Eigen::Index inputs = sums.products.cols();
  const Eigen::ArrayXd spread = sums.squares.array() - sums.values.array().square() / sums.rows;
  constexpr double round_off = 1e-13;  // A column with less relative spread is constant.
  const VectorXd scale =
      (spread > round_off * sums.squares.array()).select(1 / spread.sqrt(), undefined);
  const MatrixXd centred =
      sums.products - sums.values.lazyProduct(sums.values.head(inputs).transpose()) / sums.rows;
  const MatrixXd correlations = scale.asDiagonal() * centred * scale.head(inputs).asDiagonal();
  const MatrixXd inverse = inverse_of(correlations.topRows(inputs));

  std::vector<Fit> fits;
  for (Eigen::Index response = inputs; response < correlations.rows(); ++response) {
    const VectorXd with_inputs = correlations.row(response);
    Fit fit{.slopes = inverse.lazyProduct(with_inputs), .inflation = inverse.diagonal()};
    fit.unique_shares = fit.slopes.array().square() / fit.inflation.array();
    fit.unexplained = std::max(1 - fit.slopes.dot(with_inputs), 0.0);
    fits.push_back(std::move(fit));
  }
  return fits;
}

}  // namespace

std::vector<Regression> regress(const Columns& columns, int inputs, const Workers& workers) {
  const std::int64_t groups = std::min(max_groups, columns.rows);
  Sums total(columns.count, inputs);
  std::vector<Sums> parts(groups, total);
  workers.for_each(groups, [&](std::int64_t group) {
    parts[group] = sums_of(columns, inputs, columns.rows * group / groups,
                           columns.rows * (group + 1) / groups, workers);
  });
  for (const Sums& part : parts) total.add(part, 1);

  std::vector<Regression> regressions;
  for (Fit& fit : fits_of(total)) {
    regressions.push_back({std::move(fit), std::vector<Fit>(groups), total.rows - inputs - 1});
  }
  workers.for_each(groups, [&](std::int64_t group) {
    Sums rest = total;
    rest.add(parts[group], -1);
    for (int response = 0; Fit & fit : fits_of(rest)) {
      regressions[response++].replicates[group] = std::move(fit);
    }
  });
  return regressions;
}

std::vector<Fit> fit_once(const Columns& columns, int inputs) {
  return fits_of(sums_of(columns, inputs, 0, columns.rows, {}));
}

}  // namespace episweep::stats
