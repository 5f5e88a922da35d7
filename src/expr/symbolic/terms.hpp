#pragma once

#include "expr/walk.hpp"

namespace episweep::expr {

/// One term of a sum: `value`, added or subtracted.
struct Term {
  bool negative;
  Expr value;
};

/// Multiplies `e` out into terms, as far as its sums contain one of `states`: `(a + b) * X` is one
/// term and `a * (X + Y)` is two. Denominators and the arguments of functions stay whole, but for
/// the branches of an `if`.
std::vector<Term> terms_of(Expr e, const Vector& states);

/// The sum of those terms' sizes at a point, against which round-off in `e` is to be measured.
double size_of_terms(Expr e, const Vector& states, const Values& point);

}  // namespace episweep::expr
