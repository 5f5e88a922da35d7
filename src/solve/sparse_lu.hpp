// An LU factorisation as a graph: the pivots and the fill-in are fixed when it is built.
#pragma once

#include "episweep/error.hpp"
#include "expr/derivative.hpp"

namespace episweep::solve {

/// The factors would take more operations than is reasonable to unroll.
struct TooDense : Error {
  using Error::Error;
};

class SparseLu {
 public:
  /// Factors `shift * I - matrix`, pivoting on the diagonal in Markowitz's order, which keeps the
  /// fill-in small. Throws `TooDense`.
  ///
  /// The matrix may have rows and columns for `couplings` more unknowns. Each of those is the
  /// sum that its row gives, and `solve` neither takes nor returns them.
  SparseLu(expr::Expr shift, const expr::SparseMatrix& matrix, int size, int couplings = 0);

  expr::Vector solve(expr::Vector b) const;

  /// Whether all pivots are positive, as they are for any large enough shift. Lanes cannot swap
  /// rows, so where this fails the factors are not to be used.
  expr::Expr has_positive_pivots() const { return has_positive_pivots_; }

 private:
  using Sparse = std::vector<std::pair<int, expr::Expr>>;
  struct Elimination {
    int pivot;
    expr::Expr inverse;
    Sparse below;  ///< The multiple of the pivot's row that is taken from each later row.
    Sparse right;  ///< The rest of the pivot's row.
  };

  std::vector<Elimination> eliminations_;
  expr::Expr has_positive_pivots_;
};

}  // namespace episweep::solve
