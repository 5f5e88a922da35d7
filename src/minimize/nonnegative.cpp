#include "minimize/nonnegative.hpp"

#include <Eigen/QR>
#include <vector>

namespace episweep::minimize {
namespace {

using Eigen::VectorXd;

/// Moves `x` to the best point that uses only the columns `free`, less those that reach zero.
void solve_passive_set(const Eigen::MatrixXd& a, const VectorXd& b, std::vector<int>& free,
                       VectorXd& x) {
  while (!free.empty()) {
    const VectorXd now = x(free);
    const VectorXd best = Eigen::MatrixXd(a(Eigen::indexing::all, free)).householderQr().solve(b);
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
  constexpr double least_norm = 1e-150;  // Keeps a column of zeros finite.
  constexpr double round_off = 1e-12;
  const VectorXd norms = a.colwise().norm().transpose().cwiseMax(least_norm);
  a *= norms.cwiseInverse().asDiagonal();
  VectorXd x = VectorXd::Zero(a.cols());
  std::vector<int> free;
  for (double before = HUGE_VAL; std::ssize(free) < a.rows();) {
    const VectorXd residual = b - a * x;
    if (!(residual.norm() < before)) break;
    before = residual.norm();
    VectorXd dual = a.transpose() * residual;
    dual(free).setZero();
    int entering = 0;
    if (!(dual.maxCoeff(&entering) > round_off * before)) break;
    free.push_back(entering);
    solve_passive_set(a, b, free, x);
  }
  return x.cwiseQuotient(norms);
}

}  // namespace episweep::minimize
