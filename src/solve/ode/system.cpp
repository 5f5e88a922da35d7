#include "solve/ode/system.hpp"

#include <algorithm>
#include <cmath>

#include "episweep/error.hpp"
#include "expr/derivative.hpp"
#include "expr/overflow.hpp"
#include "expr/regroup.hpp"
#include "solve/ode/pulses.hpp"
#include "solve/ode/series_limits.hpp"

namespace episweep::solve {
namespace {

/// A curved function of the states may turn faster than they do. Integrating it puts it under
/// error control, so that the steps follow it.
bool needs_error_control(Expr x, const Vector& variables) {
  return depends_on(gradient(x, variables), variables);
}

/// A state that runs out in finite time, as under a rate with S^0.9, is stepped a little past zero.
/// Roots of it are then zero, so that it stays there. Further below they are undefined as before.
Vector with_roots_of_empty_states(const Vector& roots, const Vector& states, Expr slack) {
  constexpr double steepness = 1e6;  // Makes the way back to the base itself a thin ramp.
  const expr::Set of_states = dependents(roots, states);
  return transform(roots, [&](Expr old, Expr node) {
    const auto [base, power, unused] = node.node()->operands;
    const bool is_root = node.op() == expr::Op::sqrt ||
                         (node.op() == expr::Op::pow &&
                          !(power.is_constant() && power.value() == std::floor(power.value())));
    if (!is_root || node.op() != old.op() || !of_states.contains(old.operand(0))) return node;
    return make(node.op(), max(base, min(0, steepness * (base + slack))), power);
  });
}

Vector incidences_of(const Problem& problem, const Vector& variables) {
  Vector formulas;
  for (const SavedValue& value : problem.saved)
    formulas = join(std::move(formulas), value.formulas);
  for (const model::Probe& probe : problem.probes) formulas.push_back(probe.x);
  const Vector found = incidences_in(formulas);
  if (std::ranges::any_of(found, [&](Expr node) { return depends_on(node.operand(1), variables); }))
    throw InputError("the width of an incidence must not change during a run");
  return found;
}

}  // namespace

System::System(const Problem& problem, const model::SolverSettings& settings)
    : rhs{problem.states, {}, problem.states.size()},
      initial(problem.initial),
      switches(problem.states),
      triggers(problem),
      held(problem.held),
      held_initial(problem.held_initial),
      units(expr::symbols("unit", problem.lineages.size())),
      seeds(problem.seeds) {
  using Kind = model::Probe::Kind;
  const Vector variables = join(problem.states, {expr::time()});
  const auto robust = [&](const Vector& formulas) {
    return without_overflow(
        with_roots_of_empty_states(formulas, problem.states, negative_slack(problem, settings)));
  };
  expr::Substitution true_values;
  for (std::size_t k = 0; k < units.size() && !settings.dt; ++k) {
    const model::Lineage& lineage = problem.lineages[k];
    if (!lineage.can_regrow || lineage.has_imports) continue;
    for (const Expr& state : pick(problem.states, lineage.states))
      true_values[state] = units[k] * state;
  }
  const auto observed = [&](Expr x) { return substitute(robust({x}).front(), true_values); };
  const auto frozen = [&](const Vector& formulas) {
    const Vector smooth = switches.freeze(formulas);
    if (!settings.dt) switches.add_stops(pulse_markers(smooth, problem.states));
    return smooth;
  };

  rhs.f = robust(switches.defined_beyond(frozen(problem.rates)));
  const auto add_quadrature = [&](Expr integrand, int size) {
    rhs.f.push_back(integrand);
    initial.emplace_back(0);
    return rhs.y.emplace_back(expr::symbol("quadrature#" + std::to_string(rhs.y.size()), size));
  };
  expr::Substitution windows;
  for (const Expr& node : incidences_of(problem, variables)) {
    const Expr integrand = observed(frozen({node.operand(0)}).front());
    windows[node] = expr::symbol("window#" + std::to_string(incidences.size()), node.size());
    incidences.push_back(
        {windows[node], node.operand(1), integrand, add_quadrature(integrand, node.size())});
  }
  const std::size_t first_running_total = rhs.y.size();

  for (const SavedValue& value : problem.saved) {
    for (const Expr& x : value.formulas) saved.push_back(observed(substitute(x, windows)));
  }
  for (const model::Probe& probe : problem.probes) {
    if (probe.kind == Kind::final || probe.kind == Kind::at || is_at_saved_times(probe)) {
      watched.push_back({observed(substitute(probe.x, windows))});
      continue;
    }
    const Expr x = observed(frozen({probe.x}).front());
    Expr integral;
    if (probe.kind == Kind::integral || needs_error_control(x, variables)) {
      std::size_t i = first_running_total;
      while (i < rhs.f.size() && (rhs.f[i] != x || rhs.y[i].size() != probe.symbol.size())) ++i;
      integral = i < rhs.f.size() ? rhs.y[i] : add_quadrature(x, probe.symbol.size());
    }
    watched.push_back({x, integral});
  }
  exceeds_series = switches.freeze({exceeds_series_limit(problem)}).front();
  const Vector integrands(rhs.f.begin() + std::ssize(problem.states), rhs.f.end());
  rhs.f.resize(problem.states.size());
  rhs.f = regroup(join(rhs.f, switches.defined_beyond(integrands)), variables);
  plain_size = rhs.y.size();
  if (problem.seeds.empty()) return;

  const Vector held_sensitivities = symbols_like("held_sensitivity", held);
  seeds.merge(expr::pair_up(held, held_sensitivities));
  held = join(held, held_sensitivities);
  held_initial = join(held_initial, tangent(held_initial, seeds));

  const Vector sensitivities = symbols_like("sensitivity", rhs.y);
  seeds.merge(expr::pair_up(rhs.y, sensitivities));
  for (const Incidence& incidence : incidences)
    seeds[incidence.value] = expr::symbol(incidence.value.name() + "'", incidence.value.size());
  rhs.y = join(rhs.y, sensitivities);
  rhs.f = join(rhs.f, regroup(tangent(rhs.f, seeds), join(variables, sensitivities)));
  initial = join(initial, tangent(initial, seeds));
}

Expr sum_of_sizes(Vector values, const Vector& arrays) {
  for (Expr& value : values) value = abs(value);
  return grand_total(values, arrays);
}

Expr negative_slack(const Problem& problem, const model::SolverSettings& settings) {
  return negative_slack(problem, settings, problem.initial);
}

Expr negative_slack(const Problem& problem, const model::SolverSettings& settings,
                    const Vector& values) {
  // Error control lets a state that decays to zero err by many times its tolerance. Rounding and
  // the other states' errors add a small share of the population.
  constexpr double times_atol = 100, share_of_rtol = 1e-3, round_off = 1e-14;
  const Expr population = sum_of_sizes(values, problem.states);
  double factor = 1;
  for (const auto& [state, own] : problem.atol_factors) factor = std::max(factor, own);
  return times_atol * factor * settings.atol +
         (share_of_rtol * settings.rtol + round_off) * population;
}

Expr System::sensitivity(Expr e) const { return seeds.empty() ? Expr(0) : tangent(e, seeds); }

expr::Substitution System::along(const Vector& slopes) const {
  expr::Substitution rates = expr::pair_up(rhs.y, slopes);
  rates[expr::time()] = 1;
  return rates;
}

}  // namespace episweep::solve
