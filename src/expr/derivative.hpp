// Exact derivatives. Comparisons and `floor` count as constant between their jumps.
#pragma once

#include "expr/walk.hpp"

namespace episweep::expr {

/// The directional derivatives of `roots`, with a seed for each symbol that varies (forward mode).
Vector tangent(const Vector& roots, const Substitution& seeds);
Expr tangent(Expr e, const Substitution& seeds);
Expr derivative(Expr e, Expr symbol);

/// The derivatives of `e` by all of `symbols`, at a few times the cost of `e` (reverse mode).
/// For an array they are those of its total.
Vector gradient(Expr e, const Vector& symbols);

/// The entries of a matrix that are not identically zero.
struct Entry {
  int row;
  int column;
  Expr value;
};
using SparseMatrix = std::vector<Entry>;

SparseMatrix jacobian(const Vector& functions, const Vector& symbols);
/// For the rates of arrays: how each element depends on the same element of the arrays of its own
/// size, and not through any other. An entry is thus the diagonal of a block.
SparseMatrix local_jacobian(const Vector& functions, const Vector& symbols);
/// The rest of the Jacobian, times `direction`.
Vector nonlocal_tangent(const Vector& functions, const Vector& symbols, const Vector& direction);

Vector values_of(const SparseMatrix& matrix);

}  // namespace episweep::expr
