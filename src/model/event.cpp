#include "model/event.hpp"

#include <algorithm>

namespace episweep::model {
namespace {

using expr::Expr;
using expr::Vector;

/// Calls `visit` with each formula that is no part of an assignment, and whether it gives a time.
void visit_timing(auto& event, const auto& visit) {
  for (auto& time : event.times) visit(time, true);
  if (event.every) {
    for (auto* part : {&event.every->period, &event.every->from, &event.every->until})
      visit(*part, true);
  }
  if (event.when) visit(*event.when, false);
  visit(event.priority, false);
  visit(event.delay, false);
}

}  // namespace

Expr occurrences_symbol(const std::string& event) { return expr::symbol("occurrences#" + event); }

Vector formulas_of(const Events& events) {
  Vector all;
  for (const Event& event : events) {
    visit_timing(event, [&](const Expr& e, bool /*is_time*/) { all.push_back(e); });
    for (const Assignment& assignment : event.assignments)
      all.insert(all.end(), {assignment.target, assignment.value});
  }
  return all;
}

Vector targets_of(const Events& events) {
  Vector targets;
  expr::Set seen;
  for (const Event& event : events) {
    for (const Assignment& assignment : event.assignments) {
      if (seen.insert(assignment.target).second) targets.push_back(assignment.target);
    }
  }
  return targets;
}

Events substituted(Events events, const expr::Substitution& in_run,
                   const expr::Substitution& in_times) {
  for (Event& event : events) {
    visit_timing(event,
                 [&](Expr& e, bool is_time) { e = substitute(e, is_time ? in_times : in_run); });
    for (Assignment& assignment : event.assignments) {
      assignment.target = substitute(assignment.target, in_run);
      assignment.value = substitute(assignment.value, in_run);
    }
  }
  return events;
}

Events written_out(Events events, const expr::ElementName& name) {
  for (Event& event : events) {
    visit_timing(event,
                 [&](Expr& e, bool /*is_time*/) { e = expr::written_out({e}, name).front(); });
    for (const auto& [target, value, is_set] : std::exchange(event.assignments, {})) {
      const int size = target.size();
      const Vector parts = expr::written_out({target, value}, {size, size}, name);
      for (int i = 0; i < size; ++i) {
        if (value_at(is_set, i) != 0) event.assignments.push_back({parts[i], parts[size + i]});
      }
    }
  }
  return events;
}

expr::Substitution with_targets_marked(expr::Substitution changes, const Events& events) {
  for (const Expr& target : targets_of(events)) {
    const auto change = changes.find(target);
    if (change != changes.end())
      change->second = select(equal(target, target), change->second, target);
  }
  return changes;
}

Vector with_jumps(Vector rates, const Vector& states, const Events& events) {
  for (double count = 0; const Event& event : events) {
    const double weight = std::exp(1 / ++count);  // No changes can cancel with such weights.
    for (const Assignment& assignment : event.assignments) {
      const auto state = std::ranges::find(states, assignment.target);
      if (state != states.end())
        rates[state - states.begin()] += weight * (assignment.result() - *state);
    }
  }
  return rates;
}

}  // namespace episweep::model
