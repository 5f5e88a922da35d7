#pragma once

#include <cmath>
#include <optional>

namespace episweep::solve {

/// Looks for the first root of g(u) as u grows from 0, where g may be NaN beyond some point.
/// The caller evaluates g, so that many searches can share a batch: ask `next`, then `update`.
class RootSearch {
 public:
  explicit RootSearch(double at_zero);

  bool is_over() const { return phase_ == Phase::over; }
  double next() const { return next_; }
  void update(double g);

  std::optional<double> root() const { return root_; }
  /// No root will be found before this point.
  double cleared() const {
    return phase_ == Phase::bracket    ? std::min(near_.u, far_.u)
           : phase_ == Phase::minimize ? behind_.u
                                       : near_.u;
  }

 private:
  /// It steps outward, minimises |g| where that has turned back, and narrows a bracket.
  enum class Phase { expand, minimize, bracket, over };
  struct Trial {
    double u;
    double g;
  };

  void expand(Trial point);
  void plan_step();
  void minimize(Trial point);
  void narrow(Trial point);
  void plan_secant();

  Phase phase_ = Phase::expand;
  Trial behind_;
  Trial near_;
  Trial far_{};
  Trial resume_{};                ///< Where the search goes on if a minimum is no root.
  double domain_end_ = HUGE_VAL;  ///< The first point known to have no value.
  double next_ = 0.1;             ///< At first a short step, which gives the slope.
  int tries_ = 0;
  std::optional<double> root_;
};

}  // namespace episweep::solve
