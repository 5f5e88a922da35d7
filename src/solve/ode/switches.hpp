// The jumps in a model. Each comparison, `floor` or piece of a series that time or the states
// decide is replaced by a variable, its mode, which stays frozen during a step. Steps thus see a
// smooth model, and end where a mode must change.
#pragma once

#include "expr/interval.hpp"
#include "expr/walk.hpp"
#include "jit/code.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Vector;

struct Switch {
  Expr mode;
  Expr test;   ///< What the mode should be, given the modes of the switches within it.
  Expr guard;  ///< The mode changes where this passes zero, or else an integer or a break.
  bool timed;  ///< No state enters into it, so its times can be known ahead.

  bool is_comparison() const { return is_logical(test.op()); }
  /// Whether every value of the guard within these bounds gives the present mode.
  Expr holds_within(const expr::SymbolicInterval& bounds) const;
};

class Switches {
 public:
  /// The modes' names begin with `prefix`.
  explicit Switches(Vector states, std::string prefix = "mode")
      : states_(std::move(states)), prefix_(std::move(prefix)) {}

  const Vector& states() const { return states_; }

  /// `formulas` with modes in the place of their switches, which are added to the list.
  Vector freeze(const Vector& formulas);
  /// Frozen `rates`, which fall back on the other side of a switch of the states where a step has
  /// run so far past it that they are undefined, as in `if(x > 0, sqrt(x), 0)`.
  Vector defined_beyond(const Vector& rates) const;

  /// Adds timed switches that change no formula, so that steps end where these `tests` change.
  void add_stops(const Vector& tests);

  /// Inner switches come before those that contain them.
  const std::vector<Switch>& all() const { return switches_; }
  Vector modes() const;

  /// The modes that hold from now on. Timed ones are read at the time `soon`, just after now.
  Vector next_modes(Expr soon) const;
  /// Whether a switch of the states has left its mode.
  Expr crossed() const;

  /// What a switch does to the sensitivities, since its time moves with the parameters.
  struct SensitivityJump {
    Expr time_derivative;  ///< The event-time derivative.
    Vector states;         ///< What is added to the sensitivity of each state.
  };
  /// `seeds` are for derivatives by the parameters, and `along` for those along the solution.
  SensitivityJump sensitivity_jump(const Vector& next_modes, Expr soon, const Vector& rates,
                                   const expr::Substitution& seeds,
                                   const expr::Substitution& along) const;

 private:
  Expr mode_for(Expr test, bool timed);

  Vector states_;
  std::string prefix_;
  std::vector<Switch> switches_;
};

}  // namespace episweep::solve
