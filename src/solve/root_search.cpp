#include "solve/root_search.hpp"

#include <algorithm>
#include <utility>

namespace episweep::solve {
namespace {

constexpr double farthest = 36;  // A factor of 4e15, where u is a logarithm.
constexpr double level = 1e-3;   // A relative change of g over a stride that counts as none.
constexpr int most_tries = 300;
constexpr double zero_within = 2e-14;

}  // namespace

RootSearch::RootSearch(double at_zero) : behind_{0, at_zero}, near_{0, at_zero} {
  if (std::abs(at_zero) <= zero_within) root_ = 0;
  if (root_ || std::isnan(at_zero)) phase_ = Phase::over;
}

void RootSearch::tell(double g) {
  const Point point{next_, g};
  if (phase_ == Phase::bracket) {
    close_in(point);
  } else if (g * near_.g <= 0) {
    if (phase_ == Phase::valley && point.u < near_.u) near_ = behind_;
    phase_ = Phase::bracket;
    far_ = point;
    plan_secant();
  } else if (phase_ == Phase::valley) {
    explore(point);
  } else {
    march(point);
  }
  if (++tries_ > most_tries) phase_ = Phase::over;
}

void RootSearch::march(Point point) {
  const double rim = (1 + 1e-9) * std::abs(near_.g);
  if (std::isnan(point.g)) {
    wall_ = point.u;
  } else if (std::abs(behind_.g) > rim && std::abs(point.g) > rim) {
    phase_ = Phase::valley;
    resume_ = far_ = point;
    next_ = 0.5 * (near_.u + far_.u);
    return;
  } else {
    behind_ = std::exchange(near_, point);
  }
  plan_stride();
}

/// A little past where the secant expects the root, but never so far as to skip much.
void RootSearch::plan_stride() {
  const double longest = std::max(0.7, 0.5 * near_.u);
  const double expected = near_.g * (near_.u - behind_.u) / (behind_.g - near_.g);
  const double stride =
      expected > 0 ? std::clamp(1.02 * expected, 0.05 * near_.u, longest) : longest;
  next_ = std::min(near_.u + stride, 0.5 * (near_.u + wall_));
  // Far out, a wall that g shows no sign of is where rounding takes over.
  const bool is_level =
      near_.u > farthest / 2 && std::abs(near_.g - behind_.g) < level * std::abs(near_.g);
  if (near_.u > farthest || wall_ - near_.u < 1e-9 || (is_level && wall_ < HUGE_VAL))
    phase_ = Phase::over;
}

/// Golden-section search for the bottom of the valley, which ends at once if g changes sign.
void RootSearch::explore(Point point) {
  const bool beyond = point.u > near_.u;
  if (std::abs(point.g) < std::abs(near_.g)) {
    (beyond ? behind_ : far_) = std::exchange(near_, point);
  } else {
    (beyond ? far_ : behind_) = point;
  }
  const Point& wider = far_.u - near_.u > near_.u - behind_.u ? far_ : behind_;
  next_ = near_.u + 0.382 * (wider.u - near_.u);
  if (far_.u - behind_.u < 1e-5) {
    phase_ = Phase::march;
    behind_ = near_ = resume_;
    plan_stride();
  }
}

/// False position, kept fast by the rule of Anderson and Björck (1973, doi:10.1007/BF01951936).
void RootSearch::close_in(Point point) {
  const bool is_closed = std::abs(far_.u - near_.u) <= 4e-16 * point.u;
  if (std::abs(point.g) <= zero_within || is_closed || std::isnan(point.g)) {
    if (std::abs(point.g) < 1e-7) root_ = point.u;  // Otherwise g jumps over zero.
    phase_ = Phase::over;
    return;
  }
  if (point.g * far_.g < 0) {
    near_ = far_;
  } else {
    const double shrink = 1 - point.g / far_.g;
    near_.g *= shrink > 0 ? shrink : 0.5;
  }
  far_ = point;
  plan_secant();
}

void RootSearch::plan_secant() {
  const double share = far_.g / (far_.g - near_.g);
  const bool usable = std::isfinite(far_.g - near_.g) && (tries_ < 30 || tries_ % 2 == 0);
  next_ = far_.u + (usable ? share : 0.5) * (near_.u - far_.u);
}

}  // namespace episweep::solve
