#include "solve/steady/root_search.hpp"

#include <algorithm>
#include <utility>

namespace episweep::solve {
namespace {

constexpr double farthest = 36;  // A factor of 4e15, where u is a logarithm.
constexpr double level = 1e-3;   // A relative change of g over a step that counts as none.
constexpr int most_tries = 300;
constexpr double zero_within = 2e-14;  // The round-off of R0.
/// A bracket that closes with |g| above this holds a jump, not a root.
constexpr double largest_residual = 1e-7;
/// Differences in u, and relative ones in g, below this are not told apart while stepping outward.
constexpr double least_difference = 1e-9;

}  // namespace

RootSearch::RootSearch(double at_zero) : behind_{0, at_zero}, near_{0, at_zero} {
  if (std::abs(at_zero) <= zero_within) root_ = 0;
  if (root_ || std::isnan(at_zero)) phase_ = Phase::over;
}

void RootSearch::update(double g) {
  const Trial point{next_, g};
  if (phase_ == Phase::bracket) {
    narrow(point);
  } else if (g * near_.g <= 0) {
    if (phase_ == Phase::minimize && point.u < near_.u) near_ = behind_;
    phase_ = Phase::bracket;
    far_ = point;
    plan_secant();
  } else if (phase_ == Phase::minimize) {
    minimize(point);
  } else {
    expand(point);
  }
  if (++tries_ > most_tries) phase_ = Phase::over;
}

void RootSearch::expand(Trial point) {
  const double above_minimum = (1 + least_difference) * std::abs(near_.g);
  if (std::isnan(point.g)) {
    domain_end_ = point.u;
  } else if (std::abs(behind_.g) > above_minimum && std::abs(point.g) > above_minimum) {
    phase_ = Phase::minimize;
    resume_ = far_ = point;
    next_ = 0.5 * (near_.u + far_.u);
    return;
  } else {
    behind_ = std::exchange(near_, point);
  }
  plan_step();
}

/// A little past where the secant expects the root, but never so far as to skip much.
void RootSearch::plan_step() {
  constexpr double doubling = 0.7;                            // About log 2.
  constexpr double least_share = 0.05, greatest_share = 0.5;  // Of the way so far.
  constexpr double overshoot = 1.02;
  const double longest = std::max(doubling, greatest_share * near_.u);
  const double expected = near_.g * (near_.u - behind_.u) / (behind_.g - near_.g);
  const double step =
      expected > 0 ? std::clamp(overshoot * expected, least_share * near_.u, longest) : longest;
  next_ = std::min(near_.u + step, 0.5 * (near_.u + domain_end_));
  // Far out, an end of the domain where g is level is due to round-off, and hides no root.
  const bool is_level =
      near_.u > farthest / 2 && std::abs(near_.g - behind_.g) < level * std::abs(near_.g);
  if (near_.u > farthest || domain_end_ - near_.u < least_difference ||
      (is_level && domain_end_ < HUGE_VAL))
    phase_ = Phase::over;
}

/// Golden-section search for the least |g|, which ends at once if g changes sign.
void RootSearch::minimize(Trial point) {
  constexpr double golden_section = 0.382;
  constexpr double narrowest = 1e-5;  // A smooth g varies by its square there.
  const bool beyond = point.u > near_.u;
  if (std::abs(point.g) < std::abs(near_.g)) {
    (beyond ? behind_ : far_) = std::exchange(near_, point);
  } else {
    (beyond ? far_ : behind_) = point;
  }
  const Trial& wider = far_.u - near_.u > near_.u - behind_.u ? far_ : behind_;
  next_ = near_.u + golden_section * (wider.u - near_.u);
  if (far_.u - behind_.u < narrowest) {
    phase_ = Phase::expand;
    behind_ = near_ = resume_;
    plan_step();
  }
}

/// False position, kept fast by the rule of Anderson and Björck (1973, doi:10.1007/BF01951936).
void RootSearch::narrow(Trial point) {
  constexpr double two_ulps = 4e-16;
  const bool is_closed = std::abs(far_.u - near_.u) <= two_ulps * point.u;
  if (std::abs(point.g) <= zero_within || is_closed || std::isnan(point.g)) {
    if (std::abs(point.g) < largest_residual) root_ = point.u;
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
  constexpr int tries_without_bisection = 30;  // After these, every other step halves the bracket.
  const bool usable =
      std::isfinite(far_.g - near_.g) && (tries_ < tries_without_bisection || tries_ % 2 == 0);
  next_ = far_.u + (usable ? share : 0.5) * (near_.u - far_.u);
}

}  // namespace episweep::solve
