// Nocedal and Wright (2006, doi:10.1007/978-0-387-40065-5): the trust region of chapter 4, and the
// damped BFGS update of section 18.3.
#include "minimize/newton.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "minimize/box_quadratic.hpp"

namespace episweep::minimize {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// It keeps the noise in a gradient from sending the search along a flat direction.
constexpr double least_curvature = 1e-4;
constexpr double widest_radius = 2;
/// A search that can find no better point has converged if it expects no more than this. It allows
/// for the noise of an adaptive solver in f.
constexpr double tolerated_gain = 1e-3;
constexpr double longest_difference = 1e-4;

class NewtonSearch {
 public:
  NewtonSearch(const PenalisedProblem& problem, Iterate start)
      : problem_(problem), at_(std::move(start)), size_(static_cast<int>(at_.x.size())) {}

  Iterate run(const NewtonOptions& options) {
    at_.converged = false;
    at_.obstacle = 0;
    if (!at_.here.is_finite()) return at_;
    if (at_.hessian.size() == 0) measure_hessian();
    constexpr int least_iterations = 200, iterations_per_variable = 20, least_updates = 8;
    for (int i = 0; i < least_iterations + iterations_per_variable * size_; ++i) {
      if (updates_ > least_updates + 2 * size_) measure_hessian();
      const Proposal proposal = propose(radius_);
      if (proposal.gain > options.tolerance) {
        try_step(proposal);
        continue;
      }
      const bool is_level = propose(1).gain < tolerated_gain;
      const bool is_measured = measured_at_ - merit(at_.here) < tolerated_gain / 10;
      if (is_measured || (is_level && !options.verify)) {
        at_.converged = is_level;
        break;
      }
      measure_hessian();
      radius_ = 1;
    }
    if (at_.converged) at_.obstacle = 0;
    return at_;
  }

 private:
  struct Proposal {
    VectorXd step;
    double gain;
  };

  double miss(const Linearisation& f) const {
    return f.values.size() > 1 ? f.values[1] - problem_.target : 0;
  }
  double merit(const Linearisation& f) const {
    return f.values[0] + 0.5 * problem_.weight * miss(f) * miss(f);
  }
  VectorXd normal(const Linearisation& f) const {
    return f.values.size() > 1 ? VectorXd(f.gradients.row(1)) : VectorXd(VectorXd::Zero(size_));
  }
  VectorXd lagrangian_gradient(const Linearisation& f, double multiplier) const {
    return f.gradients.row(0).transpose() + multiplier * normal(f);
  }

  Proposal propose(double radius) const {
    const VectorXd a = normal(at_.here);
    const MatrixXd hessian = at_.hessian + problem_.weight * a * a.transpose();
    const VectorXd gradient = lagrangian_gradient(at_.here, problem_.weight * miss(at_.here));
    const VectorXd p =
        minimize_in_box(hessian, gradient, (problem_.lower - at_.x).cwiseMax(-radius),
                        (problem_.upper - at_.x).cwiseMin(radius));
    return {p, -p.dot(gradient + 0.5 * hessian * p)};
  }

  void try_step(const Proposal& proposal) {
    constexpr double rounding = 1e-14;  // It must not leave a variable just inside its bound.
    const auto lower = problem_.lower.array(), upper = problem_.upper.array();
    const Eigen::ArrayXd moved = at_.x + proposal.step;
    const VectorXd x =
        (moved < lower + rounding).select(lower, (moved > upper - rounding).select(upper, moved));
    Linearisation there = std::move(problem_.functions(x.transpose()).front());
    const double length = proposal.step.lpNorm<Eigen::Infinity>();
    const double ratio = there.is_finite() ? (merit(at_.here) - merit(there)) / proposal.gain : -1;
    if (!there.is_finite()) at_.obstacle = std::isinf(there.values[0]) ? there.values[0] : NAN;
    constexpr double poor_ratio = 0.25, good_ratio = 0.75, shrinkage = 0.3;
    if (ratio < poor_ratio) radius_ = shrinkage * length;
    if (ratio > good_ratio) radius_ = std::clamp(2 * length, radius_, widest_radius);
    if (!(ratio > 0)) return;

    multiplier_ = problem_.weight * (miss(at_.here) + normal(at_.here).dot(proposal.step));
    update_hessian(x - at_.x, lagrangian_gradient(there, multiplier_) -
                                  lagrangian_gradient(at_.here, multiplier_));
    at_.x = x;
    at_.here = std::move(there);
  }

  void update_hessian(const VectorXd& step, VectorXd change) {
    constexpr double least_share = 0.2;  // Of the curvature along the step that is kept.
    const VectorXd expected = at_.hessian * step;
    const double before = step.dot(expected);
    if (!(before > 0)) return;
    const double least = std::max(least_share * before, least_curvature * step.squaredNorm());
    if (const double found = step.dot(change); found < least)
      change += std::min(1.0, (least - found) / (before - found)) * (expected - change);
    const MatrixXd updated = at_.hessian + change * change.transpose() / step.dot(change) -
                             expected * expected.transpose() / before;
    if (updated.allFinite() && step.dot(change) > 0) at_.hessian = updated;
    ++updates_;
  }

  /// The present Hessian's eigenvectors, flattest first. A variable at a bound has one of its own,
  /// which points inward.
  MatrixXd directions() const {
    std::vector<int> free;
    MatrixXd basis = MatrixXd::Zero(size_, size_);
    for (int i = 0, column = size_; i < size_; ++i) {
      const double below = at_.x[i] - problem_.lower[i], above = problem_.upper[i] - at_.x[i];
      if (std::min(below, above) > longest_difference) {
        free.push_back(i);
      } else {
        basis(i, --column) = below < above ? 1 : -1;
      }
    }
    if (free.empty()) return basis;
    const MatrixXd block = at_.hessian(free, free);
    basis(free, Eigen::seqN(0, free.size())) =
        Eigen::SelfAdjointEigenSolver<MatrixXd>(block).eigenvectors();
    return basis;
  }

  /// Along the axes, the errors of the steep directions would swamp the flat ones.
  void measure_hessian() {
    if (at_.hessian.size() == 0) at_.hessian = MatrixXd::Identity(size_, size_);
    const MatrixXd basis = directions();
    MatrixXd projected = basis.transpose() * at_.hessian * basis;
    constexpr double share_of_width = 0.01;
    const VectorXd lengths =
        (share_of_width * projected.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse())
            .cwiseMin(longest_difference);
    MatrixXd points = (basis * lengths.asDiagonal()).colwise() + at_.x;
    for (int k = 0; k < size_; ++k)
      points.col(k) = points.col(k).cwiseMax(problem_.lower).cwiseMin(problem_.upper);
    const VectorXd gradient = lagrangian_gradient(at_.here, multiplier_);
    const std::vector<Linearisation> near = problem_.functions(points.transpose());
    for (int k = 0; k < size_; ++k) {
      if (!near[k].is_finite()) continue;
      const VectorXd column = basis.leftCols(k + 1).transpose() *
                              (lagrangian_gradient(near[k], multiplier_) - gradient) / lengths[k];
      projected.col(k).head(k + 1) = column;
      projected.row(k).head(k + 1) = column;
    }
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(projected);
    const MatrixXd vectors = basis * solver.eigenvectors();
    constexpr double worst_condition = 1e-14;
    const VectorXd sizes = solver.eigenvalues().cwiseAbs();
    at_.hessian =
        vectors *
        sizes.cwiseMax(std::max(least_curvature, worst_condition * sizes.maxCoeff())).asDiagonal() *
        vectors.transpose();
    measured_at_ = merit(at_.here);
    updates_ = 0;
  }

  const PenalisedProblem& problem_;
  Iterate at_;
  int size_;
  double radius_ = 1;
  double multiplier_ = 0;
  double measured_at_ = HUGE_VAL;  ///< The merit where the Hessian was last measured.
  int updates_ = 0;
};

}  // namespace

Iterate newton_search(const PenalisedProblem& problem, Iterate start,
                      const NewtonOptions& options) {
  return NewtonSearch(problem, std::move(start)).run(options);
}

}  // namespace episweep::minimize
