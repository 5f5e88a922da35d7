#include "bifurcation/vector_field.hpp"

#include <algorithm>

namespace episweep::bifurcation {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using expr::Vector;

VectorField::VectorField(const Autonomous& system, const std::optional<ParameterSpan>& span,
                         VectorXd scales, const jit::Target& target)
    : system_(system), scales_(std::move(scales)) {
  constexpr double usual_evaluations = 1e4;  // It sets only how much is worth compiling.
  const model::Model& model = system.model;
  for (int i = 0; model.infection && i < size(); ++i) {
    if (std::ranges::count(model.infection->infected, system.core[i]) > 0) infected_.push_back(i);
  }
  const Vector states = pick(state_symbols(model), system.core);
  const expr::Expr varied =
      span ? model.parameters[span->parameter].symbol : expr::symbol("#varied");
  variables_ = join(states, {varied});
  expr::Substitution numbers;
  for (const model::Parameter& parameter : model.parameters)
    numbers[parameter.symbol] = parameter.value;
  numbers.erase(varied);
  rates_ = substitute(pick(system.rates, system.core), numbers);

  // With numbers for the parameters, births that equal deaths conserve a total too. The search
  // for totals tries values near 1, where no term may be lost beside the others.
  expr::Substitution scaled{{varied, varied * (span ? std::max(-span->from, span->to) : 1)}};
  for (int i = 0; i < size(); ++i) scaled[states[i]] = scales_[i] * states[i];
  conservation_ = solve::conserved_totals(substitute(rates_, scaled));

  const Vector held = equilibrium_equations(
      conservation_, states, substitute(pick(initial_values(model), system.core), numbers), rates_);
  const Vector equations = join(rates_, pick(held, conservation_.dependent));
  pattern_ = expr::jacobian(equations, variables_);
  compiled_.emplace(std::vector<Vector>{variables_}, join(equations, values_of(pattern_)), target,
                    usual_evaluations);
}

Position VectorField::position(const VectorXd& states, double parameter) const {
  return (Position(size() + 1) << states(system_.core), parameter).finished();
}

VectorField::Evaluated VectorField::operator()(const Position& position) const {
  const int equations = size() + totals();
  const VectorXd values = (*compiled_)(MatrixXd(position.transpose())).transpose();
  Evaluated slopes{values.head(equations), MatrixXd::Zero(equations, size() + 1)};
  for (int k = 0; k < std::ssize(pattern_); ++k) {
    slopes.jacobian(pattern_[k].row, pattern_[k].column) = values[equations + k];
  }
  return slopes;
}

Position VectorField::from_above(Position position) const {
  for (int i = 0; has_counts() && i < size(); ++i) {
    if (position[i] == 0) position[i] = just_above_zero;
  }
  return position;
}

MatrixXd VectorField::linearised(const Position& position) const {
  const std::vector<int>& free = conservation_.independent;
  MatrixXd jacobian = (*this)(from_above(position)).jacobian;
  jacobian = (jacobian.array().abs() < vanishing_slope).select(0, jacobian);
  // In the states' own units the entries may differ by many orders, which costs eigenvalues digits.
  constexpr double least_share_of_scale = 1e-3;
  const VectorXd sizes = position(free).cwiseAbs().cwiseMax(least_share_of_scale * scales_(free));
  return sizes.cwiseInverse().asDiagonal() * conservation_.reduced(jacobian) * sizes.asDiagonal();
}

VectorXd VectorField::hessian_contraction(const Position& position, const VectorXd& left,
                                          const VectorXd& right) const {
  const Vector states(variables_.begin(), variables_.end() - 1);
  const expr::Expr form = tangent(expr::dot({left.begin(), left.end()}, rates_),
                                  expr::pair_up(states, {right.begin(), right.end()}));
  const Position at = from_above(position);
  expr::Values values;
  for (int i = 0; i <= size(); ++i) values[variables_[i]] = at[i];
  return VectorXd::Map(evaluate(gradient(form, states), values).data(), size());
}

Equilibrium VectorField::describe(const Position& position) const {
  const MatrixXd jacobian = linearised(position);
  const Eigen::VectorXcd eigenvalues = solve::eigenvalues(jacobian);
  Equilibrium point{.parameter = position[size()],
                    .states = std::vector<double>(system_.rates.size(), NAN),
                    .eigenvalues = {eigenvalues.begin(), eigenvalues.end()}};
  for (int i = 0; i < size(); ++i) point.states[system_.core[i]] = position[i];
  if (system_.model.infection) point.endemic = !position(infected_).isZero(0);
  if (!eigenvalues.allFinite()) return point;
  point.stability = solve::stability_of(jacobian);
  std::sort(point.eigenvalues.begin(), point.eigenvalues.end(), [](auto a, auto b) {
    return std::pair(a.real(), a.imag()) > std::pair(b.real(), b.imag());
  });
  return point;
}

}  // namespace episweep::bifurcation
