#include "control/nonnegative.hpp"

#include <Eigen/QR>
#include <vector>

namespace episweep::control {
namespace {

using Eigen::VectorXd;

/// Moves `x` to the best point that uses only the columns `free`, less those that reach zero.
void settle(const Eigen::MatrixXd& a, const VectorXd& b, std::vector<int>& free, VectorXd& x) {
  while (!free.empty()) {
    const VectorXd now = x(free);
    const VectorXd best = Eigen::MatrixXd(a(Eigen::all, free)).householderQr().solve(b);
    if (!best.allFinite()) return;
    const VectorXd reach = (best.array() < 0).select(now.cwiseQuotient(now - best), 1);
    Eigen::Index blocking = 0;
    const double step = reach.minCoeff(&blocking);
    x(free) = (now + step * (best - now)).cwiseMax(0);
    if (step >= 1) return;
    x[free[blocking]] = 0;
    free.erase(free.begin() + blocking);
  }
}

}  // namespace

VectorXd nonnegative_least_squares(Eigen::MatrixXd a, const VectorXd& b) {
  const VectorXd norms = a.colwise().norm().transpose().cwiseMax(1e-150);
  a *= norms.cwiseInverse().asDiagonal();
  VectorXd x = VectorXd::Zero(a.cols());
  std::vector<int> free;
  for (double before = HUGE_VAL; std::ssize(free) < a.rows();) {
    const VectorXd residual = b - a * x;
    if (!(residual.norm() < before)) break;
    before = residual.norm();
    VectorXd pull = a.transpose() * residual;
    pull(free).setZero();
    int strongest = 0;
    if (!(pull.maxCoeff(&strongest) > 1e-12 * before)) break;
    free.push_back(strongest);
    settle(a, b, free, x);
  }
  return x.cwiseQuotient(norms);
}

}  // namespace episweep::control
