#include "solve/steady/critical.hpp"

#include <cmath>

#include "solve/steady/root_search.hpp"

namespace episweep::solve {
namespace {

/// The search on one side of a parameter's own value. It runs in the logarithms of the parameter
/// and of R0, where most models are nearly straight.
struct Side {
  double own;
  double direction;
  RootSearch search;

  double value(double u) const {
    constexpr double scale_at_zero = 1e-3;  // A value of zero gives the search no scale of its own.
    return own == 0 ? scale_at_zero * std::expm1(u) : own * std::exp(direction * u);
  }
  double distance(double u) const { return std::abs(value(u) - own); }
};

}  // namespace

Eigen::VectorXd critical_values(const ReproductionNumber& reproduction, const Table& parameters,
                                const Eigen::VectorXd& r0, int parameter,
                                const std::atomic<bool>* stop) {
  std::vector<Side> sides;  // Upward and downward for each row.
  for (Eigen::Index row = 0; row < parameters.rows(); ++row) {
    const double own = parameters(row, parameter);
    sides.push_back({own, 1, RootSearch(std::log(r0[row]))});
    sides.push_back({own, -1, RootSearch(own == 0 ? NAN : std::log(r0[row]))});
  }
  const auto is_superseded = [&](int i) {
    const Side& other = sides[i ^ 1];
    return other.search.root() &&
           other.distance(*other.search.root()) <= sides[i].distance(sides[i].search.cleared());
  };

  Rows open = first_rows(std::ssize(sides));
  while (std::erase_if(open, [&](int i) { return sides[i].search.is_over() || is_superseded(i); }),
         !open.empty()) {
    Rows rows = open;
    for (int& row : rows) row /= 2;
    Table trials = rows_of(parameters, rows);
    for (int k = 0; k < trials.rows(); ++k)
      trials(k, parameter) = sides[open[k]].value(sides[open[k]].search.next());
    const Eigen::VectorXd found = reproduction(trials, false, stop).r0;
    for (int k = 0; k < trials.rows(); ++k) sides[open[k]].search.update(std::log(found[k]));
  }

  Eigen::VectorXd critical = Eigen::VectorXd::Constant(parameters.rows(), NAN);
  for (int i = 0; i < std::ssize(sides); ++i) {
    const Side& side = sides[i];
    if (!side.search.root()) continue;
    double& best = critical[i / 2];
    if (std::isnan(best) || side.distance(*side.search.root()) < std::abs(best - side.own))
      best = side.value(*side.search.root());
  }
  return critical;
}

Table critical_gradient(const ReproductionNumber& reproduction, Table parameters,
                        const Eigen::VectorXd& critical, int parameter,
                        const std::atomic<bool>* stop) {
  for (Eigen::Index row = 0; row < critical.size(); ++row) {
    if (!std::isnan(critical[row])) parameters(row, parameter) = critical[row];
  }
  const Table slopes = reproduction(parameters, true, stop).gradient;
  Table gradient = -(slopes.array().colwise() / slopes.col(parameter).array());
  gradient.col(parameter).setZero();
  return gradient;
}

}  // namespace episweep::solve
