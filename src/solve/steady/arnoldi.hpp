// The rightmost eigenvalue of a large matrix, from products with it.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace episweep::solve {

struct Eigenpair {
  double value = NAN;  ///< NaN if the iteration does not converge.
  Eigen::VectorXd vector;
};

/// Arnoldi's method with thick restarts (Morgan 1996, doi:10.1090/S0025-5718-96-00745-4). If no
/// entry off the diagonal is negative, this is the Perron root, also for a reducible or periodic
/// matrix. `tolerance` is for the residual, relative to the largest eigenvalue found.
Eigenpair rightmost_eigenpair(const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& times,
                              Eigen::Index size, double tolerance);

}  // namespace episweep::solve
