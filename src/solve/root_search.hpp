#pragma once

#include <cmath>
#include <optional>

namespace episweep::solve {

/// Looks for the first root of g(u) as u grows from 0, where g may be NaN beyond some point.
/// The caller evaluates g, so that many searches can share a batch: ask `next`, then `tell`.
class RootSearch {
 public:
  explicit RootSearch(double at_zero);

  bool is_over() const { return phase_ == Phase::over; }
  double next() const { return next_; }
  void tell(double g);

  std::optional<double> root() const { return root_; }
  /// No root will be found before this point.
  double cleared() const {
    return phase_ == Phase::bracket  ? std::min(near_.u, far_.u)
           : phase_ == Phase::valley ? behind_.u
                                     : near_.u;
  }

 private:
  /// It marches out; explores where g has come near zero and turned back; and closes a bracket.
  enum class Phase { march, valley, bracket, over };
  struct Point {
    double u;
    double g;
  };

  void march(Point point);
  void plan_stride();
  void explore(Point point);
  void close_in(Point point);
  void plan_secant();

  Phase phase_ = Phase::march;
  Point behind_;
  Point near_;
  Point far_{};
  Point resume_{};          ///< Where the march goes on if a valley holds no root.
  double wall_ = HUGE_VAL;  ///< The first point known to have no value.
  double next_ = 0.1;
  int tries_ = 0;
  std::optional<double> root_;
};

}  // namespace episweep::solve
