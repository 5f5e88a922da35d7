#include "solve/ode/stiffness.hpp"

#include <algorithm>

#include "expr/coupling.hpp"
#include "expr/walk.hpp"

namespace episweep::solve {
namespace {

/// The evidence is a count of stiff steps that fades by this factor with each step. It passes the
/// threshold after nine in a row, and never if fewer than six in ten are stiff.
constexpr double evidence_decay = 0.9, enough_evidence = 6;
/// A run that has used this share of its steps switches whatever the evidence.
constexpr double share_of_step_limit = 0.1;
/// So does one that has taken this many, at a pace that would reach the limit.
constexpr double steps_that_show_pace = 1000;

/// The value of h times the fastest rate above which a step counts as stiff.
double stiff_limit(double rtol) {
  // Half of the method's limit of stability, 3.3, which steps under error control seldom reach.
  constexpr double near_instability = 1.6;
  // For y' = λy the error estimate is (hλ)^5 / 1237, which gives the step that would follow that
  // rate.
  constexpr double error_constant = 1237;
  constexpr double times_longer = 5;
  return std::min(near_instability, times_longer * std::pow(error_constant * rtol, 0.2));
}

}  // namespace

StiffnessDetector::StiffnessDetector(const Problem& problem, const System& system,
                                     const model::SolverSettings& settings, const Lane& lane)
    : problem_(problem), system_(system), settings_(settings), lane_(lane) {}

bool StiffnessDetector::is_active() const {
  return !settings_.dt && settings_.method == model::Method::automatic;
}

/// Among the model's states that act on a rate. With the error's weights, those count that limit
/// the step, however small they are.
Expr StiffnessDetector::squared_distance(const Vector& difference, const Vector& weights) const {
  const Vector used = expr::symbols_of(system_.rhs.f);
  Vector squares(system_.rhs.model_states);
  for (std::size_t i = 0; i < squares.size(); ++i) {
    if (std::ranges::find(used, system_.rhs.y[i]) == used.end()) continue;
    squares[i] = (weights[i] * difference[i]) * (weights[i] * difference[i]);
  }
  return grand_total(squares, system_.rhs.y);
}

void StiffnessDetector::observe(jit::Update& update, const Step& step, const ErrorEstimate& error,
                                Expr h) const {
  if (!is_active()) return;
  const double limit = stiff_limit(settings_.rtol);
  const Expr is_stiff = h * h * squared_distance(step.slope_difference, error.weights) >
                        limit * limit * squared_distance(step.state_difference, error.weights);
  update.set_where(error.accepted, lane_.stiffness, evidence_decay * lane_.stiffness + is_stiff);
}

/// Switching pays only if many steps are left, and more so where the LU will outweigh the model.
double StiffnessDetector::steps_worth_switching() const {
  // What the implicit method takes to finish a smooth run, in explicit steps: without its LU, and
  // for each right-hand side's worth of operations in the LU.
  constexpr double least_steps = 60, steps_per_lu_cost = 100;
  // With arrays, its iterations make each of about a hundred steps ten times as dear.
  constexpr double steps_with_arrays = 1000;
  if (system_.has_arrays()) return steps_with_arrays;
  const expr::CoupledSystem coupled = with_coupling_variables(system_.rhs.f, system_.rhs.y);
  const Vector unknowns = join(system_.rhs.y, coupled.names);
  double entries = 0;
  for (const Expr& formula : coupled.formulas) {
    const expr::Set reached = dependents({formula}, unknowns);
    entries += static_cast<double>(std::ranges::count_if(reached, &Expr::is_symbol));
  }
  const double elimination = entries * entries / static_cast<double>(3 * system_.rhs.y.size());
  return least_steps + steps_per_lu_cost * elimination /
                           static_cast<double>(expr::nodes_of(system_.rhs.f).size());
}

Expr StiffnessDetector::should_switch() const {
  if (!is_active()) return 0;
  const auto most_steps = static_cast<double>(settings_.max_steps);
  const Expr is_too_slow =
      lane_.steps > steps_that_show_pace &&
      lane_.steps * (problem_.end - problem_.start) > most_steps * (expr::time() - problem_.start);
  const Expr is_limited = lane_.stiffness > enough_evidence || is_too_slow ||
                          lane_.steps > share_of_step_limit * most_steps;
  return lane_.may_switch_to_stiff && is_limited &&
         expr::time() + steps_worth_switching() * lane_.h < problem_.end;
}

}  // namespace episweep::solve
