#include "solve/steady/spectrum.hpp"

#include <Eigen/Eigenvalues>
#include <optional>

namespace episweep::solve {
namespace {

using Eigen::MatrixXd;

/// Rates this much slower than the fastest are lost in rounding.
constexpr double resolution = 1e-13;
/// A repeated zero eigenvalue is computed so many times less well than a simple one.
constexpr double repeated_root_factor = 1e6;

/// A matrix is stable if it would be with the sizes of its entries off the diagonal, and that is so
/// if elimination leaves only negative pivots. Linear compartments pass this test. Returns the
/// first pivot that does not.
std::optional<double> first_bad_pivot(const MatrixXd& jacobian, double margin) {
  MatrixXd a = jacobian.cwiseAbs();
  a.diagonal() = jacobian.diagonal();
  for (Eigen::Index k = 0; k < a.rows(); ++k) {
    if (!(a(k, k) < -margin)) return a(k, k);
    const Eigen::Index rest = a.rows() - k - 1;
    for (Eigen::Index j = k + 1; j < a.cols(); ++j) {
      if (a(k, j) != 0) a.col(j).tail(rest) -= a(k, j) / a(k, k) * a.col(k).tail(rest);
    }
  }
  return std::nullopt;
}

/// Whether no entry off the diagonal is negative. A positive pivot then proves instability.
bool is_metzler(MatrixXd matrix) {
  matrix.diagonal().setZero();
  return (matrix.array() >= 0).all();
}

}  // namespace

Eigen::VectorXcd eigenvalues(const MatrixXd& matrix) {
  if (matrix.size() > 0 && matrix.allFinite()) {
    const Eigen::EigenSolver<MatrixXd> solver(matrix, false);
    if (solver.info() == Eigen::Success) return solver.eigenvalues();
  }
  return Eigen::VectorXcd::Constant(matrix.rows(), NAN);
}

Stability stability_of(const MatrixXd& jacobian) {
  if (jacobian.size() == 0) return Stability::stable;
  const double margin = resolution * jacobian.diagonal().cwiseAbs().maxCoeff();
  const std::optional<double> pivot = first_bad_pivot(jacobian, margin);
  if (!pivot) return Stability::stable;
  if (*pivot > repeated_root_factor * margin && is_metzler(jacobian)) return Stability::unstable;
  const Eigen::VectorXcd values = eigenvalues(jacobian);
  const double growth = values.real().maxCoeff<Eigen::PropagateNaN>();
  const double noise = std::max(margin, resolution * values.cwiseAbs().maxCoeff());
  return growth < -noise                          ? Stability::stable
         : growth <= repeated_root_factor * noise ? Stability::neutral
                                                  : Stability::unstable;
}

/// Power iteration. The least and the greatest ratio of image to vector enclose the root (Collatz
/// and Wielandt), so it ends with a proof or hands over to the QR algorithm.
double PerronRoot::operator()(const MatrixXd& matrix) {
  const Eigen::Index size = matrix.rows();
  vector_.setOnes(size);
  if (size == 0) return 0;
  constexpr double round_off = 1e-14;
  const Eigen::Index most_iterations = 20 + 10 * size;  // About the cost of the QR algorithm.
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    image_.noalias() = matrix.lazyProduct(vector_);
    double least = HUGE_VAL;
    double greatest = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      if (vector_[i] == 0 && image_[i] == 0) continue;
      least = std::min(least, image_[i] / vector_[i]);
      greatest = std::max(greatest, image_[i] / vector_[i]);
    }
    if (!(greatest < HUGE_VAL)) break;  // In a reducible matrix, parts of the vector may underflow.
    if (least >= (1 - round_off) * greatest) return 0.5 * (least + greatest);
    // Hosts and vectors give -R0 as an eigenvalue too, which a shift by about R0 removes.
    if (iteration % 2 == 1) image_ += std::sqrt(least * greatest) * vector_;
    vector_ = image_ / image_.maxCoeff();
  }
  const Eigen::EigenSolver<MatrixXd> solver(matrix);
  if (solver.info() != Eigen::Success) return NAN;
  Eigen::Index largest = 0;
  const double root = solver.eigenvalues().real().maxCoeff(&largest);
  vector_ = solver.pseudoEigenvectors().col(largest);
  return root;
}

}  // namespace episweep::solve
