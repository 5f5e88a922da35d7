#include "model/periodic_events.hpp"

#include <algorithm>

#include "model/next_generation.hpp"

namespace episweep::model {

bool follows_the_clock(const Event& event, const Model& model) {
  if (!event.when) return event.is_scheduled();
  const Vector changing = expr::symbols_of(join(state_symbols(model), targets_of(model.events)));
  return event.delay.is(0) && depends_on(*event.when, {expr::time()}) &&
         !depends_on(*event.when, changing);
}

PeriodicEvents::PeriodicEvents(const Model& model) {
  if (!model.infection->period) return;
  std::ranges::copy_if(model.events, std::back_inserter(events_),
                       [&](const Event& event) { return follows_the_clock(event, model); });
  const Vector states = state_symbols(model);
  infected_ = pick(states, model.infection->infected);
  nobody_ = expr::pair_up(infected_, Vector(infected_.size(), 0));
  parameters_ = targets_of(events_);
  std::erase_if(parameters_, [&](const Expr& e) { return std::ranges::count(states, e) > 0; });
}

std::vector<expr::SparseMatrix> PeriodicEvents::jumps_of(const Vector& states) const {
  std::vector<expr::SparseMatrix> jumps;
  for (const Event& event : events_) {
    Vector changes(states.size());
    for (const Assignment& assignment : event.assignments) {
      const auto state = std::ranges::find(states, assignment.target);
      if (state != states.end()) changes[state - states.begin()] = assignment.result() - *state;
    }
    expr::SparseMatrix& jump = jumps.emplace_back(jacobian(changes, states));
    for (expr::Entry& entry : jump) entry.value = substitute(entry.value, nobody_);
    std::erase_if(jump, [](const expr::Entry& entry) { return entry.value.is(0); });
  }
  return jumps;
}

PeriodicEvents::Needed PeriodicEvents::needed_by(Vector roots, const Vector& states,
                                                 const Vector& rates) const {
  Needed needed{.events = events_};
  for (const expr::SparseMatrix& jump : jumps_of(infected_)) {
    roots = join(roots, values_of(jump));
    needed.have_effect |= !jump.empty();
  }
  for (Event& event : needed.events) {
    std::erase_if(event.assignments,
                  [&](const Assignment& a) { return nobody_.contains(a.target); });
  }
  needed.events = substituted(std::move(needed.events), nobody_);
  for (const Event& event : needed.events) roots.push_back(event.priority);

  // The parameters that are set count as states that rest between events.
  const Vector variables = join(states, parameters_);
  const Vector motion =
      with_jumps(join(rates, Vector(parameters_.size())), variables, needed.events);
  const Vector stand_ins = expr::symbols("set", parameters_.size());
  const expr::Substitution as_symbols = expr::pair_up(parameters_, stand_ins);
  expr::Set kept;
  for (const int i : states_needed_by(substitute(roots, as_symbols), join(states, stand_ins),
                                      substitute(motion, as_symbols))) {
    kept.insert(variables[i]);
    if (i < std::ssize(states)) {
      needed.states.push_back(i);
    } else {
      needed.parameters.push_back(variables[i]);
    }
  }
  for (Event& event : needed.events) {
    std::erase_if(event.assignments, [&](const Assignment& a) { return !kept.contains(a.target); });
    needed.have_effect |= !event.assignments.empty();
  }
  return needed;
}

}  // namespace episweep::model
