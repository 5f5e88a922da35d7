#include "solve/steady/conservation.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <random>

#include "expr/walk.hpp"

namespace episweep::solve {
namespace {

using expr::Op;

/// The rates at a random point. Every function and comparison gets a random value too, so that a
/// sum vanishes only if it does so by algebra, on all branches.
std::vector<double> at_random_point(const expr::Vector& rates, std::mt19937_64& random) {
  return expr::fold<double>(rates, [&](expr::Expr node, const std::array<double, 3>& x) {
    const Op op = node.op();
    if (op == Op::constant) return node.value();
    if (op == Op::neg || op == Op::add || op == Op::sub || op == Op::mul || op == Op::div)
      return compute(op, x[0], x[1]);
    if (op == Op::select) return x[0] * x[1] + (1 - x[0]) * x[2];
    return 0.5 + 0x1p-64 * static_cast<double>(random());
  });
}

}  // namespace

Eigen::MatrixXd Conservation::reduced(const Eigen::MatrixXd& jacobian) const {
  const Eigen::MatrixXd through_others = jacobian(independent, dependent);
  return jacobian(independent, independent) -
         through_others.lazyProduct(Eigen::MatrixXd(weights(Eigen::indexing::all, independent)));
}

Conservation conserved_totals(const expr::Vector& rates) {
  const auto n = std::ssize(rates);
  if (n == 0) return {};
  constexpr Eigen::Index spare_points = 8;  // With many more points than states, the rank is clear.
  constexpr double rank_threshold = 1e-12;  // Above the round-off of a long sum.
  constexpr double integer_slack = 1e-9;    // Weights are mostly whole, and are made exactly so.
  std::mt19937_64 random(1);
  Eigen::MatrixXd samples(2 * n + spare_points, n);
  for (auto row : samples.rowwise())
    row = Eigen::RowVectorXd::Map(at_random_point(rates, random).data(), n);
  const Eigen::VectorXd sizes =
      samples.colwise().norm().unaryExpr([](double x) { return x > 0 ? x : 1; });

  Eigen::FullPivLU<Eigen::MatrixXd> lu(samples * sizes.cwiseInverse().asDiagonal());
  lu.setThreshold(rank_threshold);
  const int* order = lu.permutationQ().indices().data();
  Conservation found{Eigen::MatrixXd(n - lu.rank(), n),
                     {order + lu.rank(), order + n},
                     {order, order + lu.rank()}};
  const Eigen::MatrixXd kernel = sizes.cwiseInverse().asDiagonal() * Eigen::MatrixXd(lu.kernel());
  for (int k = 0; k < found.weights.rows(); ++k) {
    found.weights.row(k) = (kernel.col(k) / kernel(found.dependent[k], k)).unaryExpr([](double w) {
      return std::abs(w - std::round(w)) < integer_slack ? std::round(w) : w;
    });
  }
  std::ranges::sort(found.independent);
  return found;
}

expr::Vector equilibrium_equations(const Conservation& conservation, const expr::Vector& states,
                                   const expr::Vector& initial, expr::Vector rates) {
  for (int k = 0; k < conservation.weights.rows(); ++k) {
    const expr::Vector weights(conservation.weights.row(k).begin(),
                               conservation.weights.row(k).end());
    rates[conservation.dependent[k]] = dot(weights, states) - dot(weights, initial);
  }
  return rates;
}

}  // namespace episweep::solve
