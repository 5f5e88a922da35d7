// Formulas rearranged so that no part of them overflows where the whole is finite.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// The same functions, with each quotient, product or logarithm of exponentials and high powers
/// scaled by its largest part, as exp(x) / (1 + exp(x)) is by exp(max(x, 0)). Their derivatives are
/// then finite too. Any other formula is left as it is.
Vector without_overflow(const Vector& roots);

}  // namespace episweep::expr
