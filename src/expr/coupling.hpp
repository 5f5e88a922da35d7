// A coupling variable is a subexpression that depends on many symbols and is used by many formulas,
// such as a total population or a force of infection. It makes a Jacobian dense, but as an unknown
// of its own it takes just one row and one column.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

struct CoupledSystem {
  Vector couplings;
  Vector names;  ///< A symbol for each coupling variable.
  /// The given ones, then one for each coupling variable. They use the names.
  Vector formulas;
};

/// A small system gets no coupling variables, since it would gain nothing by them.
CoupledSystem with_coupling_variables(const Vector& formulas, const Vector& symbols);

}  // namespace episweep::expr
