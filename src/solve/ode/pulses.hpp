#pragma once

#include "expr/expr.hpp"

namespace episweep::solve {

/// Tests of time alone that change at the middle of each smooth pulse in `formulas`, and of each
/// steep edge. A step that ends there cannot miss the pulse, and error control does the rest.
expr::Vector pulse_markers(const expr::Vector& formulas, const expr::Vector& states);

}  // namespace episweep::solve
