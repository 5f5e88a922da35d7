// The Jacobian of arrays at one point, in memory that grows with its entries that are not zero.
#pragma once

#include <Eigen/IterativeLinearSolvers>

#include "expr/walk.hpp"

#include "solve/steady/incomplete_lu.hpp"

namespace episweep::solve {

class SparseOperator {
 public:
  using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  /// `images` are linear in `arrays`, have their sizes, and hold no other symbol.
  SparseOperator(const expr::Vector& images, const expr::Vector& arrays);

  Eigen::Index cols() const { return direct_.rows(); }
  Eigen::VectorXd operator*(const Eigen::VectorXd& x) const;
  SparseOperator transposed() const;
  /// `shift * I` less this.
  SparseOperator subtracted_from(double shift) const;

  /// All of it but what passes through a coupling variable.
  const Matrix& direct() const { return direct_; }
  /// Whether `sign` times each entry, or each one off the diagonal, is at least zero up to
  /// rounding.
  bool has_sign(double sign, bool with_diagonal) const;

 private:
  /// A value, such as a total, that would fill the matrix in. It has unknowns of its own instead.
  struct Coupling {
    Eigen::Index first;  ///< Among the unknowns, of which the arrays' elements come first.
    Matrix weights;      ///< Of the unknowns before it.
  };
  Matrix product(const Matrix& left, Matrix right);
  Matrix jacobian_of(const expr::Expr& node, const std::array<Matrix, 3>& operands);

  Eigen::Index unknowns_;
  std::vector<Coupling> couplings_;
  Matrix direct_, through_couplings_;
  bool is_transposed_ = false;  ///< `direct_` is always kept as it is applied.
};

/// BiCGSTAB, with an incomplete LU of the operator's direct part.
class SparseSolver {
 public:
  explicit SparseSolver(SparseOperator matrix);
  /// NaN if it does not converge.
  Eigen::VectorXd operator()(const Eigen::VectorXd& b) const;

 private:
  SparseOperator matrix_;
  IncompleteLu factors_;
};

}  // namespace episweep::solve
