#include "solve/ode/switches.hpp"

#include <algorithm>

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "expr/functions.hpp"
#include "expr/series.hpp"

namespace episweep::solve {

using expr::Op;

Expr Switch::holds_within(const expr::SymbolicInterval& bounds) const {
  const auto gives_mode = [&](Expr value) {
    const Op op = test.op();
    return equal(op == Op::piece ? piece(test.operand(0), value) : make(op, value), mode);
  };
  return bounds.low <= bounds.high && gives_mode(bounds.low) && gives_mode(bounds.high);
}

Expr Switches::mode_for(Expr test, bool timed) {
  const auto known = std::ranges::find(switches_, test, &Switch::test);
  if (known != switches_.end()) return known->mode;
  const Expr guard = test.op() == Op::floor   ? test.operand(0)
                     : test.op() == Op::piece ? test.operand(1)
                                              : test.operand(0) - test.operand(1);
  switches_.push_back({expr::symbol(prefix_ + "#" + std::to_string(switches_.size()), test.size()),
                       test, guard, timed});
  return switches_.back().mode;
}

Vector Switches::freeze(const Vector& formulas) {
  const Vector roots = transform(formulas, [](Expr, Expr node) {
    if (node.op() == Op::checked) return node.operand(2);
    return node.op() == Op::series ? in_pieces(node) : node;
  });
  const expr::Set of_states = dependents(roots, states_);
  expr::NodeMap<bool> varies;  // Whether a node changes during a step.
  for (const Expr& variable : join(states_, {expr::time()})) varies[variable] = true;

  return transform(roots, [&](Expr old, Expr node) {
    if (std::ranges::none_of(node.operands(), [&](Expr e) { return varies[e]; })) return node;
    const bool timed = !of_states.contains(old);
    const auto [a, b, c] = node.node()->operands;
    const Op op = node.op();
    if (op == Op::less || op == Op::less_equal || op == Op::equal || op == Op::floor ||
        op == Op::piece)
      return mode_for(node, timed);
    // Kinks in time are switches too, or a step could pass over a triangular pulse.
    if (timed && op == Op::abs) node = select(mode_for(a < 0, true), -a, a);
    if (timed && op == Op::min) node = select(mode_for(b < a, true), b, a);
    if (timed && op == Op::max) node = select(mode_for(a < b, true), b, a);
    varies[node] = true;
    return node;
  });
}

void Switches::add_stops(const Vector& tests) {
  for (const Expr& test : tests) mode_for(test, true);
}

Vector Switches::defined_beyond(const Vector& rates) const {
  expr::Substitution live;
  for (const Switch& s : switches_) {
    if (!s.timed) live[s.mode] = substitute(s.test, live);
  }
  const auto is_partial = [](const Expr& e) {
    return function_of(e.op()).is_partial || e.op() == Op::pow;
  };
  Vector defined = substitute(rates, live);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const bool at_risk =
        defined[i] != rates[i] && std::ranges::any_of(expr::nodes_of({rates[i]}), is_partial);
    defined[i] = select(at_risk && is_nan(rates[i]), defined[i], rates[i]);
  }
  return defined;
}

Vector Switches::modes() const {
  Vector modes;
  for (const Switch& s : switches_) modes.push_back(s.mode);
  return modes;
}

Vector Switches::next_modes(Expr soon) const {
  Vector next;
  expr::Substitution decided;
  for (const Switch& s : switches_) {
    decided[expr::time()] = s.timed ? soon : expr::time();
    next.push_back(substitute(s.test, decided));
    decided[s.mode] = next.back();
  }
  return next;
}

Expr Switches::crossed() const {
  Expr found;
  for (const Switch& s : switches_) {
    if (!s.timed) found = found || any(abs(s.test - s.mode) > 0);
  }
  return found;
}

Switches::SensitivityJump Switches::sensitivity_jump(const Vector& next_modes, Expr soon,
                                                     const Vector& rates,
                                                     const expr::Substitution& seeds,
                                                     const expr::Substitution& along) const {
  // Switches at one moment may move apart as a parameter changes, so they are applied one by one.
  SensitivityJump total{0, Vector(rates.size())};
  expr::Substitution applied;
  expr::Substitution time_derivatives;  // For each mode so far: zero unless it changes now.
  for (std::size_t i = 0; i < switches_.size(); ++i) {
    const Switch& s = switches_[i];
    Expr inherited;  // A guard that jumps with an inner switch takes that one's time.
    for (const Expr& inner : expr::symbols_of({s.test})) {
      if (time_derivatives.contains(inner))
        inherited = select(time_derivatives[inner], time_derivatives[inner], inherited);
    }
    const Expr test = s.timed ? substitute(s.test, {{expr::time(), soon}}) : s.test;
    const Expr own = -tangent(s.guard, seeds) / tangent(s.guard, along);
    const Expr dt =
        select(equal(next_modes[i], s.mode), 0, select(equal(test, s.mode), inherited, own));
    time_derivatives[s.mode] = dt;

    const Vector before = dt.is(0) ? Vector() : substitute(rates, applied);
    applied[s.mode] = next_modes[i];
    if (dt.is(0)) continue;
    const Vector after = substitute(rates, applied);
    for (std::size_t j = 0; j < rates.size(); ++j) {
      if (before[j] != after[j]) total.states[j] += select(dt, dt * (before[j] - after[j]), 0);
    }
    total.time_derivative = select(dt, dt, total.time_derivative);
  }
  return total;
}

}  // namespace episweep::solve
