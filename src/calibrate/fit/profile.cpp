// The quantity is pulled towards a target by a quadratic penalty, and not held to it. Wherever the
// search ends is then exactly on the profile, and the pull there is the profile's slope. A target
// that cannot be reached does no harm either.
#include "calibrate/fit/profile.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "calibrate/fit/starts.hpp"

namespace episweep::calibrate {
namespace {

/// The spacing of the points, in standard deviations. It gives about five on each side.
constexpr double profile_spacing = 0.45;
/// The penalty's curvature times the square of the step. At 4, a step falls 5% short.
constexpr double profile_stiffness = 4;
/// From so near, a last linear step finds the limit to a millionth of a standard deviation.
constexpr double near_limit = 1e-3;
constexpr int most_profile_searches = 120;

class ProfileWalk {
  using End = ProfileSide::End;

 public:
  ProfileWalk(const LikelihoodSurface& surface, int quantity, int direction,
              minimize::Iterate start, double best)
      : surface_(surface),
        problem_(surface.problem(quantity)),
        quantity_(quantity),
        direction_(direction),
        best_(best) {
    start.here = problem_.functions(start.x.transpose()).front();
    at_ = {std::move(start), 0};
  }

  ProfileSide run() {
    side_.end = walk();
    if (side_.end == End::limit) {
      record(search(step_, false));  // So that a plot shows the profile cross the line.
    } else if (side_.end == End::impossible) {
      limit_ = level(at_);
    } else if (side_.end != End::higher) {
      interpolate_limit();
    }
    if (std::isfinite(limit_)) side_.limit = surface_.value_of(quantity_, direction_ * limit_);
    return std::move(side_);
  }

 private:
  struct Point {
    minimize::Iterate iterate;
    double slope;  ///< Of the fall in log-likelihood, outward.
  };

  double level(const minimize::Iterate& point) const { return direction_ * point.here.values[1]; }
  double level(const Point& point) const { return level(point.iterate); }
  double deviations(const minimize::Iterate& point) const {
    return std::sqrt(2 * std::max(0.0, best_ - log_likelihood_at(point)));
  }

  /// By the curvature, but short enough that the variables stay near.
  double first_step() const {
    constexpr double longest_move = 0.25;
    const Eigen::VectorXd gradient = at_.iterate.here.gradients.row(1);
    const Eigen::VectorXd move = at_.iterate.hessian.ldlt().solve(gradient);
    const double variance = gradient.dot(move);
    return std::min(profile_spacing * std::sqrt(variance),
                    longest_move * variance / move.lpNorm<Eigen::Infinity>());
  }

  Point search(double advance, bool verify) {
    constexpr double tolerance = 1e-7;
    problem_.weight = profile_stiffness / (step_ * step_);
    const double target = level(at_) + advance + at_.slope / problem_.weight;
    problem_.target = direction_ * target;
    minimize::Iterate end = newton_search(problem_, at_.iterate, {tolerance, verify});
    const double slope = problem_.weight * (target - level(end));
    return {std::move(end), slope};
  }

  void record(const Point& point) {
    if (point.iterate.x == at_.iterate.x) return;
    side_.points.push_back(point.iterate);
    side_.points.back().hessian.resize(0, 0);
  }

  End walk() {
    if (!at_.iterate.here.is_finite() || at_.iterate.hessian.size() == 0) return End::failing;
    const double first = step_ = first_step();
    if (!(first > 0)) return End::stationary;
    const bool is_input = quantity_ < surface_.inputs();
    bool is_verified = false;
    for (int searches = 0, stalls = 0; searches < most_profile_searches; ++searches) {
      const double z = deviations(at_.iterate);
      const bool can_aim = at_.slope > 0 && z > profile_spacing;
      const double to_limit = can_aim ? (limit_in_deviations - z) * z / at_.slope : HUGE_VAL;
      const bool is_near = can_aim && std::abs(z - limit_in_deviations) < near_limit;
      if (is_near && is_verified) {
        limit_ = level(at_) + to_limit;
        return End::limit;
      }
      // An output is no more exact than this share of its size.
      constexpr double resolution = 1e-6, share_of_first = 1e-3, least_share_of_first = 1e-9;
      const double size = is_input ? 1 : std::abs(level(at_));
      const double least_step =
          std::clamp(resolution * size, least_share_of_first * first, share_of_first * first);

      const double advance =
          z > limit_in_deviations && !can_aim ? -step_ / 2 : std::clamp(to_limit, -step_, step_);
      is_verified = is_near;
      Point next = search(advance, is_near);
      record(next);
      if (log_likelihood_at(next.iterate) > best_ + same_log_likelihood) return End::higher;
      const double next_z = deviations(next.iterate);
      if (next_z > limit_in_deviations + profile_spacing) {
        step_ /= 3;
        if (step_ < least_step) return End::unfinished;
        continue;
      }

      const double gain = level(next) - level(at_);
      stalls = next.iterate.x == at_.iterate.x ? stalls + 1 : 0;
      at_ = std::move(next);
      if (is_near || advance < 0) continue;
      if (gain >= advance / 2) {
        if (advance == step_)
          step_ = std::min(step_ * profile_spacing / std::max(next_z - z, profile_spacing / 2),
                           std::max(size, first));
        continue;
      }
      if (at_.iterate.obstacle != 0)
        return std::isinf(at_.iterate.obstacle) ? End::impossible : End::failing;
      // A shorter step pulls ten times as hard. Only a bound withstands that so often.
      constexpr int most_stalls = 6;
      step_ = std::max(gain, step_ / 10);
      if (stalls == most_stalls || step_ < least_step) return End::open;
    }
    return End::unfinished;
  }

  /// For a likelihood that jumps across the limit, or is too rough to aim at it.
  void interpolate_limit() {
    const minimize::Iterate* inside =
        deviations(at_.iterate) <= limit_in_deviations ? &at_.iterate : nullptr;
    const minimize::Iterate* outside = nullptr;
    for (const minimize::Iterate& point : side_.points) {
      if (deviations(point) <= limit_in_deviations &&
          (inside == nullptr || level(point) > level(*inside)))
        inside = &point;
    }
    for (const minimize::Iterate& point : side_.points) {
      const bool is_beyond = inside != nullptr && level(point) > level(*inside);
      if (is_beyond && (outside == nullptr || level(point) < level(*outside))) outside = &point;
    }
    if (outside == nullptr) return;
    const double share =
        (limit_in_deviations - deviations(*inside)) / (deviations(*outside) - deviations(*inside));
    limit_ = std::lerp(level(*inside), level(*outside), share);
    side_.end = End::limit;
  }

  const LikelihoodSurface& surface_;
  minimize::PenalisedProblem problem_;
  int quantity_, direction_;
  double best_;
  Point at_;
  double step_ = 0;
  double limit_ = NAN;  ///< As a level, outward.
  ProfileSide side_;
};

}  // namespace

ProfileSide follow_profile(const LikelihoodSurface& surface, int quantity, int direction,
                           minimize::Iterate start, double best) {
  return ProfileWalk(surface, quantity, direction, std::move(start), best).run();
}

}  // namespace episweep::calibrate
