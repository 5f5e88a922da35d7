// Interval arithmetic, as graphs.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

struct Interval {
  Expr low;
  Expr high;
};

/// Bounds on `e` while `symbol` stays within `range`, up to rounding. They close in on the true
/// ones as the range shrinks, and are infinite or NaN where nothing can be said.
Interval enclose(Expr e, Expr symbol, const Interval& range);

}  // namespace episweep::expr
