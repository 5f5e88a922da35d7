#pragma once

#include <Eigen/Core>

namespace episweep::minimize {

/// The `p` between `lower` and `upper` that minimises gᵀp + pᵀHp / 2. `hessian` is positive
/// definite, and the box holds zero.
Eigen::VectorXd minimize_in_box(const Eigen::MatrixXd& hessian, const Eigen::VectorXd& gradient,
                                const Eigen::VectorXd& lower, const Eigen::VectorXd& upper);

}  // namespace episweep::minimize
