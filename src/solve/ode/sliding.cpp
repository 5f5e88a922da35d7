#include "solve/ode/sliding.hpp"

#include <algorithm>

#include "expr/derivative.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Op;
using expr::Vector;

/// As a share of the tolerance: the layer's width, and the tolerance that resolves it.
constexpr double layer_share = 0.25;
constexpr double inner_share = 0.05;
constexpr double thinnest_layer = 1e-11;

Expr layer_width(Expr gap, const Vector& states, const model::SolverSettings& settings) {
  Expr scale;
  const Vector slopes = gradient(gap, states);
  for (std::size_t i = 0; i < states.size(); ++i) {
    scale += abs(slopes[i]) * (max(settings.rtol * tightening(), thinnest_layer) * abs(states[i]) +
                               settings.atol * tightening());
  }
  return layer_share * scale;
}

bool is_quadrature(const model::Probe& probe) {
  return probe.kind == model::Probe::Kind::integral && !is_at_saved_times(probe);
}

}  // namespace

std::optional<Problem> with_boundary_layers(Problem problem,
                                            const model::SolverSettings& settings) {
  // An integral mixes as a rate does: that of a condition is the time for which it holds.
  Vector sharp = problem.rates;
  for (const model::Probe& probe : problem.probes) {
    if (is_quadrature(probe)) sharp.push_back(probe.x);
  }
  Vector observed;
  for (const model::Probe& probe : problem.probes) observed.push_back(probe.x);
  for (const SavedValue& saved : problem.saved)
    observed = join(std::move(observed), saved.formulas);
  const Vector incidences = incidences_in(observed);
  for (const Expr& node : incidences) sharp.push_back(node.operand(0));
  const expr::Set of_states = dependents(sharp, problem.states);
  Vector mixed = sharp;
  for (const Expr& test : expr::nodes_of(problem.rates)) {
    if ((test.op() != Op::less && test.op() != Op::less_equal) || !of_states.contains(test))
      continue;
    const Expr gap = test.operand(1) - test.operand(0);
    const Expr width = layer_width(gap, problem.states, settings);
    const Vector holding = substitute(sharp, {{test, 1}});
    const Vector failing = substitute(sharp, {{test, 0}});
    for (std::size_t i = 0; i < mixed.size(); ++i) {
      if (holding[i] != failing[i])
        mixed[i] += select(test && gap < width, (1 - gap / width) * (failing[i] - holding[i]), 0);
    }
  }
  if (mixed == sharp) return std::nullopt;
  problem.has_boundary_layers = true;
  auto next = mixed.begin();
  for (Expr& rate : problem.rates) rate = *next++;
  for (model::Probe& probe : problem.probes) {
    if (is_quadrature(probe)) probe.x = *next++;
  }
  expr::Substitution windows;
  for (const Expr& node : incidences) windows[node] = incidence(*next++, node.operand(1));
  for (model::Probe& probe : problem.probes) probe.x = substitute(probe.x, windows);
  for (SavedValue& saved : problem.saved) saved.formulas = substitute(saved.formulas, windows);
  return problem;
}

model::SolverSettings settings_within_layers(model::SolverSettings settings) {
  settings.method = model::Method::rosenbrock;
  settings.rtol = inner_share * std::max(settings.rtol, thinnest_layer);
  settings.atol *= inner_share;
  settings.dt.reset();
  return settings;
}

}  // namespace episweep::solve
