// The variables in which a fit searches. A change of 1 is large for each, and a box holds them.
#pragma once

#include <Eigen/Core>
#include <cmath>

#include "sample/design.hpp"

namespace episweep::calibrate {

/// Linear within `width` of `centre`, and logarithmic beyond. So a rate can range over many powers
/// of ten and still reach zero.
struct InputScale {
  double centre = 0, width = 1;
  double min = 0, max = 0;  ///< The range of the input's distribution, which may be infinite.
  double spread = 0;        ///< The length of the range that holds most of that distribution.

  double coordinate(double value) const { return std::asinh((value - centre) / width); }
  double value(double coordinate) const { return centre + width * std::sinh(coordinate); }
  /// Of the value by the coordinate.
  double slope(double value) const { return std::hypot(width, value - centre); }
};

/// Shares that add up to 1 have a variable less: each takes a part of what those before it leave.
class Coordinates {
 public:
  explicit Coordinates(const sample::Design& design);

  const InputScale& scale(int input) const { return scales_[input]; }
  Eigen::VectorXd inputs_at(const Eigen::VectorXd& point) const;
  /// Of the inputs by the variables.
  Eigen::MatrixXd jacobian_at(const Eigen::VectorXd& point) const;
  /// The nearest point within the box.
  Eigen::VectorXd point_of(Eigen::VectorXd inputs) const;

  /// An infinite range is cut off far beyond what its distribution makes plausible.
  Eigen::VectorXd lower, upper;

 private:
  /// The inputs, with the part that each share takes in the place of that share.
  Eigen::VectorXd parts_at(const Eigen::VectorXd& point) const;

  std::vector<InputScale> scales_;
  std::vector<sample::Shares> shares_;
  std::vector<int> input_of_;  ///< For each variable.
};

}  // namespace episweep::calibrate
