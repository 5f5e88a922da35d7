// Any weights on the tangents give a bound on the gain, by duality, so they need not be the best.
// Tangents from nearby points let the bound close on a kink, and where gradients are slightly off.
#include "minimize/certificate.hpp"

#include <array>

#include "minimize/nonnegative.hpp"

namespace episweep::minimize {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A column for each tangent, with the variables in units and the objective in its scale.
struct Tangents {
  MatrixXd slopes;
  VectorXd slack;         ///< How far below the objective, or below zero, it passes the point.
  VectorXd of_objective;  ///< 1 or 0.
};

struct Bound {
  double gain = HUGE_VAL;
  VectorXd direction;  ///< In which that gain may lie.
};

class Certificate {
 public:
  Certificate(const SmoothProblem& problem, const VectorXd& point)
      : problem_(problem),
        point_(point),
        here_(problem.inequalities(point)),
        room_below_((point - problem.lower).cwiseQuotient(problem.units).cwiseMin(1)),
        room_above_((problem.upper - point).cwiseQuotient(problem.units).cwiseMin(1)),
        tangents_{MatrixXd(point.size(), 0)} {
    add(point, here_);
  }

  void look_at(const VectorXd& step) {
    const VectorXd x = (point_ + step.cwiseProduct(problem_.units))
                           .cwiseMax(problem_.lower)
                           .cwiseMin(problem_.upper);
    add(x, problem_.inequalities(x));
  }

  /// A variable at a bound counts only once the weights would have it leave that bound.
  Bound bound() const {
    Bound best;
    if (tangents_.slack.size() == 0) return best;
    ArrayXd reach = room_below_.min(room_above_);
    constexpr int most_passes = 8;  // Each gives a valid bound, and later ones seldom lower it.
    for (int pass = 0; pass < most_passes; ++pass) {
      const VectorXd weights = weights_for(reach);
      const ArrayXd slope = tangents_.slopes * weights;
      const ArrayXd room = (slope > 0).select(room_below_, room_above_);
      const double gain = (slope.abs() * room).sum() + tangents_.slack.dot(weights);
      if (gain < best.gain) best = {gain, -slope * room};
      if ((room <= reach).all()) break;
      reach = reach.max(room);
    }
    return best;
  }

 private:
  void add(const VectorXd& x, const Linearisation& there) {
    if (!there.is_finite() || !here_.is_finite()) return;
    const int objectives = problem_.objectives;
    const Eigen::Index count = there.values.size();
    const VectorXd error = there.values + there.gradients * (point_ - x) - here_.values;
    VectorXd slack = error.cwiseAbs() - here_.values;
    slack.head(objectives).array() += here_.values.head(objectives).maxCoeff();

    const Eigen::Index total = tangents_.slack.size() + count;
    tangents_.slopes.conservativeResize(Eigen::NoChange, total);
    tangents_.slack.conservativeResize(total);
    tangents_.of_objective.conservativeResize(total);
    tangents_.slopes.rightCols(count) =
        problem_.units.asDiagonal() * there.gradients.transpose() / problem_.scale;
    tangents_.slack.tail(count) = slack.cwiseMax(0) / problem_.scale;
    tangents_.of_objective.tail(count).setZero().head(objectives).setOnes();
  }

  /// Those of the objective's tangents sum to 1.
  VectorXd weights_for(const ArrayXd& reach) const {
    const Eigen::Index size = point_.size();
    MatrixXd terms(size + 2, tangents_.slack.size());
    terms << reach.matrix().asDiagonal() * tangents_.slopes, tangents_.slack.transpose(),
        tangents_.of_objective.transpose();
    const VectorXd weights = nonnegative_least_squares(terms, VectorXd::Unit(size + 2, size + 1));
    return weights / weights.dot(tangents_.of_objective);
  }

  const SmoothProblem& problem_;
  const VectorXd& point_;
  Linearisation here_;
  ArrayXd room_below_;
  ArrayXd room_above_;
  Tangents tangents_;
};

}  // namespace

double optimality_gap(const SmoothProblem& problem, const VectorXd& point, double enough) {
  // In units. The far ones reach across a kink, and the near ones resolve a curved minimum.
  constexpr std::array distances = {1e-3, 1e-5, 1e-3, 1e-7};
  constexpr std::size_t most_looks = 16;
  Certificate certificate(problem, point);
  double gap = HUGE_VAL;
  for (std::size_t look = 0;; ++look) {
    const Bound bound = certificate.bound();
    gap = std::min(gap, bound.gain);
    if (gap <= enough || look == most_looks || bound.direction.isZero(0)) return gap;
    const double distance = distances[look % distances.size()];
    certificate.look_at(distance / bound.direction.lpNorm<Eigen::Infinity>() * bound.direction);
  }
}

}  // namespace episweep::minimize
