// A hub is a subexpression that many symbols flow into and many formulas draw on, such as a total
// population or a force of infection. It makes a Jacobian dense, but as an unknown of its own it
// takes just one row and one column.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

struct CutAtHubs {
  Vector hubs;
  Vector names;  ///< A symbol for each hub.
  /// The given ones, then one for each hub, with the names in the place of the hubs within them.
  Vector formulas;
};

/// A small system has no hubs, since it would gain nothing by them.
CutAtHubs cut_at_hubs(const Vector& formulas, const Vector& symbols);

}  // namespace episweep::expr
