// The coordinates in which a proposal is fitted. An input that the data say little about is normal
// in its score, but the ridge of a sum is straight in the values, and that of a product in their
// logarithms.
#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>
#include <vector>

namespace episweep::calibrate::smc {

/// A rising, piecewise linear function of a score. So its inverse and its slope are exact, however
/// roughly it follows the function that it was made from.
class Chart {
 public:
  /// The score itself, unless `function` is finite and rises strictly.
  explicit Chart(const std::function<double(double)>& function);

  double coordinate(double score) const;
  double score(double coordinate) const;
  double log_slope(double score) const;

 private:
  std::vector<double> knots_, log_slopes_;
};

/// For each dimension, the charts of its score, its value and that value's logarithm.
class Atlas {
 public:
  using Choice = std::vector<int>;  ///< One of each dimension's charts.

  /// Each takes a score to the input's value.
  explicit Atlas(const std::vector<std::function<double(double)>>& marginals);

  int dimensions() const { return static_cast<int>(charts_.size()); }

  /// The charts in which a normal distribution fits the weighted rows best.
  Choice best_for(const Eigen::MatrixXd& scores, const Eigen::ArrayXd& weights) const;

  Eigen::MatrixXd coordinates(const Choice& choice, Eigen::MatrixXd scores) const;
  Eigen::MatrixXd scores(const Choice& choice, Eigen::MatrixXd coordinates) const;
  Eigen::ArrayXd log_jacobians(const Choice& choice, const Eigen::MatrixXd& scores) const;

 private:
  static constexpr int kinds = 3;
  std::vector<std::array<Chart, kinds>> charts_;
};

}  // namespace episweep::calibrate::smc
