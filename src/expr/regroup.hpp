// Formulas arranged for many evaluations in which only some symbols, the varying ones, change.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

struct Scaled {
  Expr coefficient;  ///< Loop-invariant.
  Expr factor;       ///< Varying, or else 1.

  Expr value() const { return coefficient * factor; }
};

/// A sum.
using Combination = std::vector<Scaled>;

/// Each root as a combination, with like terms collected and no division by anything invariant.
/// Nothing is multiplied out, so no new cancellation arises.
std::vector<Combination> combinations_of(const Vector& roots, const Vector& varying);

/// The same, added up.
Vector regroup(const Vector& roots, const Vector& varying);

}  // namespace episweep::expr
