// Sums over indices, as products with constant matrices.
#pragma once

#include "study/strata/index_space.hpp"

namespace episweep::study {

/// The sum of `body` over `indices`, as a formula of its other indices. Data becomes the weights of
/// a matrix, so the work grows with the entries that are not zero.
expr::Expr sum_over(IndexSpace& space, const expr::Expr& body, IndexSet indices);

/// The values of `indices` at which no constant factor makes `e` zero.
Points support_of(const IndexSpace& space, const expr::Expr& e, IndexSet indices);

}  // namespace episweep::study
