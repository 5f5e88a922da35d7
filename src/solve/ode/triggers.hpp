// The conditions of events, as switches of their own.
#pragma once

#include "solve/ode/problem.hpp"
#include "solve/ode/switches.hpp"

namespace episweep::solve {

/// Each comparison in a condition has a mode, so a condition changes only where a piece ends.
struct Triggers {
  explicit Triggers(const Problem& problem);

  /// The modes at the very instant at which a piece ends. A comparison that changes there has equal
  /// sides, so `==` holds for that instant. Timed ones are looked at only where `is_new_instant`.
  Vector modes_at_instant(Expr resolution, Expr is_new_instant) const;

  /// The derivative of the time at which a condition changes, if it does so now and the modes are
  /// still the old ones. `seeds` and `along` are as for `Switches::sensitivity_jump`.
  Expr time_derivative(Expr condition, Expr soon, const expr::Substitution& seeds,
                       const expr::Substitution& along) const;

  Switches switches;
  Vector conditions;  ///< For each event, of the modes. Zero if it has none.
};

}  // namespace episweep::solve
