#include "solve/steady/incomplete_lu.hpp"

#include <vector>

namespace episweep::solve {

IncompleteLu::IncompleteLu(const Matrix& matrix)
    : factors_(matrix), inverse_pivots_(matrix.rows()) {
  std::vector<double*> in_row(matrix.cols());  // The present row's entries, by column.
  for (Eigen::Index row = 0; row < factors_.rows(); ++row) {
    for (Matrix::InnerIterator entry(factors_, row); entry; ++entry)
      in_row[entry.col()] = &entry.valueRef();
    for (Matrix::InnerIterator left(factors_, row); left && left.col() < row; ++left) {
      left.valueRef() *= inverse_pivots_[left.col()];
      for (Matrix::ReverseInnerIterator above(factors_, left.col());
           above && above.col() > left.col(); --above) {
        if (double* entry = in_row[above.col()]) *entry -= left.value() * above.value();
      }
    }
    inverse_pivots_[row] = in_row[row] != nullptr ? 1 / *in_row[row] : HUGE_VAL;
    for (Matrix::InnerIterator entry(factors_, row); entry; ++entry) in_row[entry.col()] = nullptr;
  }
}

Eigen::VectorXd IncompleteLu::solve(Eigen::VectorXd b) const {
  for (Eigen::Index row = 0; row < b.size(); ++row) {
    for (Matrix::InnerIterator left(factors_, row); left && left.col() < row; ++left)
      b[row] -= left.value() * b[left.col()];
  }
  for (Eigen::Index row = b.size(); row-- > 0;) {
    for (Matrix::ReverseInnerIterator right(factors_, row); right && right.col() > row; --right)
      b[row] -= right.value() * b[right.col()];
    b[row] *= inverse_pivots_[row];
  }
  return b;
}

}  // namespace episweep::solve
