#include "solve/ode/held_values.hpp"

#include <algorithm>

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// Any event may start a new wave, and one that reads or sets a lineage needs its true values.
void open_lineages_to_events(Problem& problem) {
  const Vector targets = targets_of(problem.events);
  const Vector formulas = formulas_of(problem.events);
  for (model::Lineage& lineage : problem.lineages) {
    const Vector members = pick(problem.states, lineage.states);
    lineage.can_regrow |= !targets.empty();
    lineage.has_imports |= depends_on(formulas, members);
    for (const model::Event& event : problem.events) {
      for (const model::Assignment& assignment : event.assignments) {
        if (std::ranges::count(members, assignment.target) == 0) continue;
        const auto nobody = expr::pair_up(members, Vector(members.size(), 0));
        lineage.has_timed_imports |= !substitute(assignment.value, nobody).is(0);
      }
    }
  }
}

}  // namespace

Problem with_held_values(Problem problem) {
  if (problem.events.empty() || !problem.held.empty()) return problem;
  if (problem.states.empty()) {  // The steppers need one.
    problem.states = {expr::symbol("#nothing")};
    problem.initial = problem.rates = {0};
  }
  open_lineages_to_events(problem);

  expr::Substitution current;
  for (const Expr& target : targets_of(problem.events)) {
    if (std::ranges::count(problem.states, target) > 0) continue;
    current[target] = expr::symbol("held#" + std::to_string(problem.held.size()), target.size());
    problem.held.push_back(current[target]);
    problem.held_initial.push_back(target);
  }
  problem.events = substituted(std::move(problem.events), current);
  problem.rates = substitute(problem.rates, current);
  for (SavedValue& saved : problem.saved) saved.formulas = substitute(saved.formulas, current);
  Vector observed;
  for (model::Probe& probe : problem.probes)
    observed.push_back(probe.x = substitute(probe.x, current));

  const Vector symbols = expr::symbols_of(observed);
  for (const model::Event& event : problem.events) {
    const Expr count = model::occurrences_symbol(event.name);
    if (std::ranges::count(symbols, count) == 0) continue;
    problem.held.push_back(count);
    problem.held_initial.emplace_back(0);
  }
  return problem;
}

}  // namespace episweep::solve
