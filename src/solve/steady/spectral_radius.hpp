#pragma once

#include "expr/expr.hpp"

namespace episweep::solve {

/// The most rows that may all lead to each other.
inline constexpr int largest_irreducible_block = 64;

/// The spectral radius of a matrix with no negative entry, given by columns, as a graph that can
/// be watched during a run and differentiated. It is NaN where its iteration has not converged.
/// Throws `InputError` for a block that is too large.
expr::Expr spectral_radius(const expr::Vector& entries, int size);

}  // namespace episweep::solve
