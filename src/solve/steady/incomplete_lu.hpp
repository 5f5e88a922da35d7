// ILU(0): an LU factorisation that keeps the matrix's own pattern.
#pragma once

#include <Eigen/SparseCore>

namespace episweep::solve {

/// It exists for every M-matrix, and its cost follows the non-zeros. That of Eigen's IncompleteLUT
/// grows with the square of the size if routes lead far.
class IncompleteLu {
 public:
  using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  explicit IncompleteLu(const Matrix& matrix);

  /// Whether no pivot is zero.
  bool is_usable() const { return inverse_pivots_.allFinite(); }
  Eigen::VectorXd solve(Eigen::VectorXd b) const;

 private:
  Matrix factors_;
  Eigen::VectorXd inverse_pivots_;
};

}  // namespace episweep::solve
