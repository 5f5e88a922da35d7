// The jumps in a model. Each comparison or `floor` of time or of the states is replaced by a
// variable, its mode, which stays frozen during a step. Steps thus see a smooth model, and end
// where a mode must change.
#pragma once

#include "expr/walk.hpp"
#include "jit/code.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Vector;

struct Switch {
  Expr mode;
  Expr test;   ///< What the mode should be, given the modes of the switches within it.
  Expr guard;  ///< The mode changes where this passes zero or, for `floor`, an integer.
  bool timed;  ///< No state enters into it, so its times can be known ahead.
};

class Switches {
 public:
  explicit Switches(Vector states) : states_(std::move(states)) {}

  /// `roots` with modes in the place of their switches, which are added to the list.
  Vector freeze(const Vector& roots);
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

  /// How the moments of switching move with the parameters.
  struct Shift {
    Expr time;    ///< The derivative of this moment.
    Vector jump;  ///< What that adds to the derivative of each state.
  };
  /// `change` and `rate` are the seeds for derivatives by the parameters and along the solution.
  Shift shift(const Vector& next_modes, Expr soon, const Vector& rates,
              const expr::Substitution& change, const expr::Substitution& rate) const;

 private:
  Expr mode_for(Expr test, bool timed);

  Vector states_;
  std::vector<Switch> switches_;
};

}  // namespace episweep::solve
