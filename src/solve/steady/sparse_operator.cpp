#include "solve/steady/sparse_operator.hpp"

#include "expr/array.hpp"
#include "support/assert.hpp"

namespace episweep::solve {
namespace {

using SparseRows = SparseOperator::Matrix;

/// `rows` of the identity, from the column `first` on.
SparseRows unit_rows(Eigen::Index rows, Eigen::Index first) {
  SparseRows unit(rows, first + rows);
  unit.reserve(Eigen::VectorXi::Ones(rows));
  for (Eigen::Index i = 0; i < rows; ++i) unit.insert(i, first + i) = 1;
  unit.makeCompressed();
  return unit;
}

SparseRows as_sparse_rows(const expr::Matrix& matrix) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      entries.emplace_back(row, matrix.indices[k], matrix.weights[k]);
  }
  SparseRows sparse(matrix.rows(), matrix.columns);
  sparse.setFromTriplets(entries.begin(), entries.end());
  return sparse;
}

SparseRows column_of_ones(Eigen::Index rows) { return Eigen::VectorXd::Ones(rows).sparseView(); }

/// A factor of zero empties its row, even one that is undefined.
SparseRows scaled_rows(SparseRows matrix, const expr::Expr& factor) {
  for (int row = 0; row < matrix.rows(); ++row) {
    const double by = value_at(factor, row);
    for (SparseRows::InnerIterator entry(matrix, row); entry; ++entry)
      entry.valueRef() = by == 0 ? 0 : by * entry.value();
  }
  matrix.prune([](auto /*row*/, auto /*column*/, double value) { return value != 0; });
  return matrix;
}

}  // namespace

SparseRows SparseOperator::product(const Matrix& left, Matrix right) {
  constexpr double most_fill = 4;
  const double entries = static_cast<double>(left.nonZeros()) * right.nonZeros() / right.rows();
  if (entries > most_fill * (left.nonZeros() + right.nonZeros())) {
    const Eigen::Index rows = right.rows();
    couplings_.push_back({unknowns_, right});
    right = unit_rows(rows, std::exchange(unknowns_, unknowns_ + rows));
  }
  return left * right;
}

SparseRows SparseOperator::jacobian_of(const expr::Expr& node,
                                       const std::array<Matrix, 3>& operands) {
  using expr::Op;
  const auto& [a, b, c] = node.node()->operands;
  const Op op = node.op();
  if (op == Op::element) return operands[0].middleRows(static_cast<Eigen::Index>(b.value()), 1);
  if (op == Op::total) return Matrix(column_of_ones(a.size()).transpose()) * operands[0];
  if (op == Op::matrix_product) return product(as_sparse_rows(a.leaf().matrix), operands[1]);
  std::array<expr::Expr, 3> slopes;
  if (op == Op::neg)
    slopes = {-1};
  else if (op == Op::add || op == Op::sub)
    slopes = {1, op == Op::add ? 1 : -1};
  else if (op == Op::mul)
    slopes = {b, a};
  else if (op == Op::div)
    slopes = {1 / b};
  else if (op == Op::select && is_known(a))
    slopes = {0, a && 1, !a};
  else
    fail_assertion("the images are linear");
  std::vector<Matrix> parts;
  for (int i = 0; i < arity(op); ++i) {
    if (is_known(node.operand(i))) continue;
    const bool is_spread = node.operand(i).size() < node.size();
    parts.push_back(scaled_rows(
        is_spread ? product(column_of_ones(node.size()), operands[i]) : operands[i], slopes[i]));
  }
  for (Matrix& part : parts) part.conservativeResize(node.size(), unknowns_);
  return parts.size() == 1 ? parts[0] : Matrix(parts[0] + parts[1]);
}

SparseOperator::SparseOperator(const expr::Vector& images, const expr::Vector& arrays)
    : unknowns_(expr::width_of(arrays)) {
  const Eigen::Index size = unknowns_;
  std::unordered_map<expr::Expr, Eigen::Index> firsts;
  for (Eigen::Index first = 0; const expr::Expr& array : arrays)
    firsts[array] = std::exchange(first, first + array.size());
  const auto blocks = expr::fold<Matrix>(
      images, [&](const expr::Expr& node, const std::array<Matrix, 3>& operands) {
        if (node.is_symbol()) return unit_rows(node.size(), firsts.at(node));
        return arity(node.op()) == 0 ? Matrix() : jacobian_of(node, operands);
      });
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const bool is_spread = blocks[k].rows() == 1 && arrays[k].size() > 1;
    const Matrix block =
        is_spread ? product(column_of_ones(arrays[k].size()), blocks[k]) : blocks[k];
    for (int row = 0; row < block.rows(); ++row) {
      for (Matrix::InnerIterator entry(block, row); entry; ++entry)
        entries.emplace_back(firsts[arrays[k]] + row, entry.col(), entry.value());
    }
  }
  Matrix whole(size, unknowns_);
  whole.setFromTriplets(entries.begin(), entries.end());
  direct_ = whole.leftCols(size);
  through_couplings_ = whole.rightCols(unknowns_ - size);
}

Eigen::VectorXd SparseOperator::operator*(const Eigen::VectorXd& x) const {
  Eigen::VectorXd image = direct_ * x;
  if (couplings_.empty()) return image;
  Eigen::VectorXd all = Eigen::VectorXd::Zero(unknowns_);
  if (is_transposed_) {
    all.tail(unknowns_ - cols()) = through_couplings_.transpose() * x;
    for (auto c = couplings_.rbegin(); c != couplings_.rend(); ++c)
      all.head(c->weights.cols()) +=
          c->weights.transpose() * all.segment(c->first, c->weights.rows());
    return image + all.head(cols());
  }
  all.head(cols()) = x;
  for (const auto& [first, weights] : couplings_)
    all.segment(first, weights.rows()) = weights * all.head(weights.cols());
  return image + through_couplings_ * all.tail(unknowns_ - cols());
}

SparseOperator SparseOperator::transposed() const {
  SparseOperator other = *this;
  other.direct_ = direct_.transpose();
  other.is_transposed_ = !is_transposed_;
  return other;
}

SparseOperator SparseOperator::subtracted_from(double shift) const {
  SparseOperator other = *this;
  other.direct_ = shift * unit_rows(cols(), 0) - direct_;
  other.through_couplings_ *= -1;
  return other;
}

bool SparseOperator::has_sign(double sign, bool with_diagonal) const {
  constexpr double rounding = 1e-12;
  const double noise = direct_.nonZeros() == 0 ? 0 : rounding * direct_.coeffs().abs().maxCoeff();
  for (int row = 0; row < direct_.rows(); ++row) {
    for (Matrix::InnerIterator entry(direct_, row); entry; ++entry) {
      if ((with_diagonal || entry.col() != row) && !(sign * entry.value() >= -noise)) return false;
    }
  }
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(cols());
  return (sign * (*this * ones - direct_ * ones).array() >= -noise).all();
}

SparseSolver::SparseSolver(SparseOperator matrix)
    : matrix_(std::move(matrix)), factors_(matrix_.direct()) {}

/// By iterative refinement. Asked at once for all digits of a nearly singular system, BiCGSTAB
/// would go past what rounding allows, and diverge.
Eigen::VectorXd SparseSolver::operator()(const Eigen::VectorXd& b) const {
  constexpr double wanted_backward_error = 3e-14, largest_backward_error = 1e-10;
  constexpr double most_reduction = 1e-7;  // Of the residual, in one round.
  constexpr int most_rounds = 4, most_iterations = 1000;
  Eigen::VectorXd x = Eigen::VectorXd::Zero(b.size()), residual = b;
  if (!factors_.is_usable() || !b.allFinite()) return x.setConstant(NAN);
  double scale = b.norm();
  for (int round = 0; round < most_rounds && residual.norm() > wanted_backward_error * scale;
       ++round) {
    Eigen::VectorXd correction = Eigen::VectorXd::Zero(b.size());
    Eigen::Index iterations = most_iterations;
    double reduction =
        std::max(most_reduction, wanted_backward_error * scale / residual.norm() / 2);
    // The class Eigen::BiCGSTAB would build the preconditioner from the whole operator.
    Eigen::internal::bicgstab(matrix_, residual, correction, factors_, iterations, reduction);
    Eigen::VectorXd rest = b - matrix_ * (x + correction);
    if (!(rest.norm() < residual.norm())) break;
    x += correction;
    residual = std::move(rest);
    scale = b.norm() + (matrix_.direct().cwiseAbs() * x.cwiseAbs()).norm();
  }
  return residual.norm() <= largest_backward_error * scale ? x : x.setConstant(NAN);
}

}  // namespace episweep::solve
