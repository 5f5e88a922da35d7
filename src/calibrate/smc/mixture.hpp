// A mixture of ellipsoids that follows a population's modes and curved ridges.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace episweep::calibrate::smc {

// A table of points has a row for each. Eigen's ordinary product adds in an order that depends on
// the machine's caches, so this folder works column by column instead.

struct Moments {
  double count;
  Eigen::RowVectorXd mean;
  Eigen::MatrixXd covariance;
};

Moments moments_of(const Eigen::MatrixXd& points, const Eigen::ArrayXd& weights);

/// With fewer points, a covariance is too rough to use by itself.
inline double fewest_points_in(Eigen::Index dimensions) {
  return 2.0 * static_cast<double>(dimensions) + 4;
}

struct Component {
  double weight = 1;
  Eigen::RowVectorXd mean;
  Eigen::MatrixXd factor;  ///< The lower Cholesky factor of the covariance.

  /// The square of each point's Mahalanobis distance.
  Eigen::ArrayXd squared_distances(const Eigen::MatrixXd& points) const;
  /// The logarithm of the weight over the volume.
  double log_height() const;
};

using Mixture = std::vector<Component>;

/// Turns each row of logarithms into shares of its sum, and returns the logarithm of that sum.
Eigen::ArrayXd normalise_rows(Eigen::ArrayXXd& terms);

/// As many components as the points support. The weights must add up to the number of independent
/// points that these are worth.
Mixture fit_mixture(const Eigen::MatrixXd& points, const Eigen::ArrayXd& weights);

}  // namespace episweep::calibrate::smc
