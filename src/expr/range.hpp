// Interval arithmetic on numbers, with infinite ends. It shows the sign of an expression over a
// whole region.
#pragma once

#include <limits>

#include "expr/walk.hpp"

namespace episweep::expr {

struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
};

/// A symbol that is not listed may have any value.
using Ranges = std::unordered_map<Expr, Range>;

/// Holds every finite value that `e` takes within `ranges`, up to round-off. It may hold more.
Range range_of(Expr e, const Ranges& ranges);

}  // namespace episweep::expr
