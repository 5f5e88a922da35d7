#include "solve/steady/arnoldi.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>

#include "solve/table.hpp"

namespace episweep::solve {
namespace {

/// Each vector of the basis must be made orthogonal to all others, and a smaller basis restarts
/// more often than pays.
constexpr Eigen::Index largest_basis = 30, vectors_kept = 12;
constexpr Eigen::Index products_between_tests = 6;
constexpr int most_restarts = 300;

/// The places of the eigenvalues, from the rightmost on.
Rows from_the_right(const Eigen::VectorXcd& values) {
  Rows order = first_rows(values.size());
  std::ranges::stable_sort(order, std::greater(), [&](int i) { return values[i].real(); });
  return order;
}

/// An orthonormal real basis of the rightmost eigenvectors, with complex pairs kept together.
Eigen::MatrixXd rightmost_subspace(const Eigen::EigenSolver<Eigen::MatrixXd>& ritz) {
  Rows order = from_the_right(ritz.eigenvalues());
  const auto real_part = [&](Eigen::Index k) { return ritz.eigenvalues()[order[k]].real(); };
  order.resize(vectors_kept + (real_part(vectors_kept) == real_part(vectors_kept - 1)));
  const Eigen::MatrixXd vectors = ritz.pseudoEigenvectors()(Eigen::indexing::all, order);
  return vectors.householderQr().householderQ() *
         Eigen::MatrixXd::Identity(vectors.rows(), vectors.cols());
}

}  // namespace

Eigenpair rightmost_eigenpair(const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& times,
                              Eigen::Index size, double tolerance) {
  Eigen::MatrixXd basis(size, largest_basis + 1);
  Eigen::MatrixXd h = Eigen::MatrixXd::Zero(largest_basis + 1, largest_basis);
  basis.col(0) = Eigen::VectorXd::Ones(size).normalized();
  for (Eigen::Index n = 1, restarts = 0; restarts < most_restarts; ++n) {
    Eigen::VectorXd next = times(basis.col(n - 1));
    if (!next.allFinite()) return {};
    for (int pass = 0; pass < 2; ++pass) {  // Gram-Schmidt twice is orthogonal to rounding.
      const Eigen::VectorXd parts = basis.leftCols(n).transpose() * next;
      next.noalias() -= basis.leftCols(n) * parts;
      h.col(n - 1).head(n) += parts;
    }
    const double rest = h(n, n - 1) = next.norm();
    basis.col(n) = next / rest;
    if (n % products_between_tests != 0 && rest > tolerance * h.norm()) continue;

    const Eigen::EigenSolver<Eigen::MatrixXd> ritz(h.topLeftCorner(n, n));
    if (ritz.info() != Eigen::Success) return {};
    const int best = from_the_right(ritz.eigenvalues()).front();
    const Eigen::VectorXcd y = ritz.eigenvectors().col(best);
    if (rest * std::abs(y[n - 1]) <=
        tolerance * std::max(ritz.eigenvalues().cwiseAbs().maxCoeff(), tolerance * h.norm()))
      return {ritz.eigenvalues()[best].real(),
              basis.leftCols(n) * ritz.pseudoEigenvectors().col(best).normalized()};
    if (n < largest_basis) continue;

    const Eigen::MatrixXd q = rightmost_subspace(ritz);
    const Eigen::MatrixXd hq = h * q;
    basis.leftCols(q.cols()) = basis.leftCols(n) * q;
    basis.col(q.cols()) = basis.col(n);
    h.setZero();
    h.topLeftCorner(q.cols(), q.cols()) = q.transpose() * hq.topRows(n);
    h.row(q.cols()).head(q.cols()) = hq.row(n);
    n = q.cols();
    ++restarts;
  }
  return {};
}

}  // namespace episweep::solve
