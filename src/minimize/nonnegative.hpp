#pragma once

#include <Eigen/Core>

namespace episweep::minimize {

/// The x >= 0 that brings `a` x closest to `b` (Lawson and Hanson, doi:10.1137/1.9781611971217).
Eigen::VectorXd nonnegative_least_squares(Eigen::MatrixXd a, const Eigen::VectorXd& b);

}  // namespace episweep::minimize
