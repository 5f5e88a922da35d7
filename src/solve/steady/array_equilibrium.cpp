#include "solve/steady/array_equilibrium.hpp"

#include <algorithm>

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "solve/ode/stepper.hpp"
#include "solve/steady/sparse_operator.hpp"

namespace episweep::solve {
namespace {

/// In units of the shortest lifetime. A longer step would magnify rounding errors in the totals.
constexpr double longest_euler_step = 1e7;
/// Slowly enough for a nonlinear system to go to the equilibrium that it would really reach.
constexpr double euler_step_growth = 3;
constexpr int most_euler_steps = 200;
constexpr double settled_change = 1e-8;

double fastest_rate(const SparseOperator& jacobian) {
  const double rate = jacobian.direct().diagonal().cwiseAbs().maxCoeff();
  return rate > 0 ? rate : 1;
}

}  // namespace

Eigen::VectorXd flattened(const Vector& values, const Vector& arrays) {
  Eigen::VectorXd flat(expr::width_of(arrays));
  for (Eigen::Index k = 0, place = 0; k < std::ssize(arrays); ++k) {
    for (int i = 0; i < arrays[k].size(); ++i) flat[place++] = value_at(values[k], i);
  }
  return flat;
}

expr::Substitution with_arrays(expr::Substitution point, const Vector& arrays,
                               const Eigen::VectorXd& values) {
  point.merge(model::as_data(arrays, std::span(values.data(), values.size())));
  return point;
}

ArrayEquilibrium::ArrayEquilibrium(const model::ArrayInfection& parts, Vector parameters)
    : parameters_(std::move(parameters)),
      states_(parts.uninfected),
      start_(parts.start),
      rates_(parts.disease_free_rates),
      seeds_(symbols_like("seed", states_)),
      slopes_(tangent(rates_, expr::pair_up(states_, seeds_))),
      multipliers_(symbols_like("multiplier", states_)),
      is_linear_(!depends_on(slopes_, states_)),
      is_constant_(rates_ == Vector(rates_.size())) {
  Vector products;
  for (std::size_t i = 0; i < states_.size(); ++i)
    products.push_back(multipliers_[i] * rates_[i] + seeds_[i] * start_[i]);
  adjoint_ = expr::gradient(grand_total(products, states_), parameters_);
}

Eigen::VectorXd ArrayEquilibrium::operator()(const expr::Substitution& point) const {
  Eigen::VectorXd x = flattened(substitute(start_, point), states_);
  if (is_constant_) return x;
  const double first_total = x.lpNorm<1>();
  std::optional<SparseSolver> solver;
  double length = is_linear_ ? longest_euler_step : 1 / euler_step_growth;
  for (int step = 0; step < most_euler_steps && x.allFinite(); ++step) {
    const expr::Substitution here = with_arrays(point, states_, x);
    const Eigen::VectorXd rates = flattened(substitute(rates_, here), states_);
    if (rates.isZero(0)) return x;
    if (!solver || !is_linear_) {
      const SparseOperator jacobian(substitute(slopes_, here), seeds_);
      solver.emplace(jacobian.subtracted_from(fastest_rate(jacobian) / length));
    }
    const Eigen::VectorXd change = (*solver)(rates);
    x += change;
    const double noise = settled_change * x.lpNorm<Eigen::Infinity>();
    // Long steps also lead a population that grows without bound to zero.
    if (x.lpNorm<1>() < settled_change * first_total) break;
    if (length == longest_euler_step && change.lpNorm<Eigen::Infinity>() <= noise) {
      if (x.minCoeff() >= -noise) return x.cwiseMax(0);
      break;
    }
    length = std::min(euler_step_growth * length, longest_euler_step);
  }
  return x.setConstant(NAN);
}

/// The same steps in reverse mode. What is left of the weights is that of the conserved totals.
Eigen::VectorXd ArrayEquilibrium::gradient(const expr::Substitution& point,
                                           Eigen::VectorXd weights) const {
  Eigen::VectorXd multipliers = Eigen::VectorXd::Zero(weights.size());
  if (!is_constant_) {
    const SparseOperator jacobian(substitute(slopes_, point), seeds_);
    const double shift = fastest_rate(jacobian) / longest_euler_step;
    const SparseSolver solver(jacobian.transposed().subtracted_from(shift));
    const double noise = settled_change * weights.norm();
    int steps = 0;
    for (double change = HUGE_VAL; change > noise; ++steps) {
      if (steps == most_euler_steps) weights.setConstant(NAN);
      const Eigen::VectorXd next = solver(weights);
      multipliers += next;
      change = (shift * next - weights).norm();
      weights = shift * next;
    }
    multipliers -= steps / shift * weights;
  }
  return flattened(substitute(adjoint_, with_arrays(with_arrays(point, multipliers_, multipliers),
                                                    seeds_, weights)),
                   parameters_);
}

}  // namespace episweep::solve
