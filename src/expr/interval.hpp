// Interval arithmetic. One set of rules serves numbers, to prove the sign of a formula over a
// region, and graphs, to enclose a switch's guard while a kernel runs.
#pragma once

#include <cmath>
#include <unordered_map>

#include "expr/expr.hpp"

namespace episweep::expr {

/// `T` is `double` or `Expr`.
template <class T>
struct IntervalOf {
  T low = -HUGE_VAL;
  T high = HUGE_VAL;
};

using Interval = IntervalOf<double>;
using SymbolicInterval = IntervalOf<Expr>;

/// A symbol that is not listed may have any value.
using Region = std::unordered_map<Expr, Interval>;
/// A symbol that is not listed stays as it is.
using SymbolicRegion = std::unordered_map<Expr, SymbolicInterval>;

/// Holds every finite value that `e` takes within `region`, up to round-off. It may hold more.
Interval enclose(const Expr& e, const Region& region);

/// Bounds on `e` while `symbol` stays within `range`, as formulas of the other symbols. They close
/// in on the true ones as the range shrinks, and are infinite or NaN where nothing can be said.
SymbolicInterval enclose(const Expr& e, const Expr& symbol, const SymbolicInterval& range);
/// The same while several symbols vary.
SymbolicInterval enclose(const Expr& e, const SymbolicRegion& region);

}  // namespace episweep::expr
