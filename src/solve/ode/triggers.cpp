#include "solve/ode/triggers.hpp"

#include <ranges>

#include "expr/derivative.hpp"

namespace episweep::solve {
namespace {

using expr::Op;

/// A comparison of time with a state that only events change can be foreseen like any timed one.
Vector moving_states(const Problem& problem) {
  Vector moving;
  for (std::size_t i = 0; i < problem.states.size(); ++i) {
    if (!problem.rates[i].is(0)) moving.push_back(problem.states[i]);
  }
  return moving;
}

/// No step would end just where two sides are equal, but one does where they pass each other.
Vector with_equalities_as_bounds(const Vector& conditions) {
  return transform(conditions, [](const Expr& /*old*/, const Expr& node) {
    if (node.op() != Op::equal) return node;
    return node.operand(0) <= node.operand(1) && node.operand(1) <= node.operand(0);
  });
}

/// What a test gives where it changes from `before` to `after`.
Expr on_boundary(const Switch& s, Expr before, Expr after) {
  return s.test.op() == Op::less ? before && after : greater(before, after);
}

}  // namespace

Triggers::Triggers(const Problem& problem) : switches(moving_states(problem), "trigger") {
  for (const model::Event& event : problem.events)
    conditions.push_back(event.when.value_or(0) && 1);
  conditions = switches.freeze(with_equalities_as_bounds(conditions));
}

Vector Triggers::modes_at_instant(Expr resolution, Expr is_new_instant) const {
  const Expr t = expr::time();
  Vector modes;
  expr::Substitution decided;
  for (const Switch& s : switches.all()) {
    const Expr test = substitute(s.test, decided);
    const auto at = [&](Expr time) { return substitute(test, {{t, time}}); };
    modes.push_back(s.timed ? select(is_new_instant,
                                     on_boundary(s, at(t - resolution), at(t + resolution)), s.mode)
                            : select(equal(s.test, s.mode), test, on_boundary(s, s.mode, s.test)));
    decided[s.mode] = modes.back();
  }
  return modes;
}

Expr Triggers::time_derivative(Expr condition, Expr soon, const expr::Substitution& seeds,
                               const expr::Substitution& along) const {
  Expr found;
  if (seeds.empty()) return found;
  Vector involved{condition};
  for (const Switch& s : std::views::reverse(switches.all())) {
    if (!depends_on(involved, {s.mode})) continue;
    involved.push_back(s.test);
    const Expr test = s.timed ? substitute(s.test, {{expr::time(), soon}}) : s.test;
    const Expr changes = abs(test - s.mode) > 0;
    const Expr shift = tangent(s.guard, seeds);
    const Expr own = select(changes && shift, -shift / tangent(s.guard, along), 0);
    // Elements of an array that change together are taken to move together.
    const int size = s.mode.size();
    found = select(any(changes), total(own, size) / total(changes, size), found);
  }
  return found;
}

}  // namespace episweep::solve
