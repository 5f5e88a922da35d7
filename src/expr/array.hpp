// Arrays in the graph. An array is flat, and every ordinary operation works on it element by
// element. All that moves values between elements is linear, with constant weights: a contact
// matrix, a sum over a dimension, a shift, or a repetition along a new dimension.
//
// Simplifying may turn an array into a scalar, which then stands for equal elements. So functions
// that need the number of elements are told it.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// Numbers that all lanes share. It is a constant if they are all equal.
Expr data(std::vector<double> values);
/// Whether `e` is a constant or data.
inline bool is_known(const Expr& e) { return e.is_constant() || e.op() == Op::data; }
/// An element of a constant or of data.
inline double value_at(const Expr& known, int i) {
  return known.is_constant() ? known.value() : known.leaf().values[i];
}
std::vector<double> values_of(const Expr& known, int size);
/// 0, 1, ... `size` - 1.
Expr positions(int size);

Expr element(const Expr& x, int i);
Expr total(const Expr& x, int size);
/// Elements that are NaN are ignored. These two have no derivative.
Expr greatest(const Expr& x);
inline Expr least(const Expr& x) { return -greatest(-x); }
/// Whether the condition holds in any element. A scalar stays as it is.
Expr any(const Expr& condition);
inline Expr all(const Expr& condition) {
  return condition.size() == 1 ? condition : !any(!condition);
}

Expr matrix_product(Matrix matrix, const Expr& x);
/// The elements of `x`, which has `size` of them, at these places.
Expr gather(const Expr& x, int size, std::vector<int> places);
/// `base`, which has `size` elements, with the elements of `x` put at these places.
Expr overwritten(const Expr& base, int size, const std::vector<int>& places, const Expr& x);

/// `make` for the operations that mix elements.
Expr make_mixing(Op op, const Expr& a, const Expr& b);

/// The number of elements of all together.
int width_of(const Vector& arrays);
/// Every element of each, in order.
Vector elements_of(const Vector& arrays);
/// The reverse, for symbols: each array in the place of its elements, which must all be there.
Vector whole_symbols(const Vector& elements);
/// Whether there is an array anywhere under `roots`.
bool has_arrays(const Vector& roots);

}  // namespace episweep::expr
