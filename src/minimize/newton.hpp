// A trust-region search within bounds, which hands its Hessian on to the next search. A profile
// solves many neighbouring problems, and NLopt would learn the curvature anew for each.
#pragma once

#include <vector>

#include "minimize/problem.hpp"

namespace episweep::minimize {

/// Within the bounds, minimise f + weight (c - target)² / 2. A change of 1 is large for each
/// variable, and for f.
struct PenalisedProblem {
  /// For each row of points: f, and then c if there is one.
  std::function<std::vector<Linearisation>(const Eigen::MatrixXd& points)> functions;
  Eigen::VectorXd lower, upper;
  double weight = 0, target = 0;
};

struct Iterate {
  Eigen::VectorXd x;
  Linearisation here;
  /// Of the Lagrangian, made positive definite. A search works it out if it is empty.
  Eigen::MatrixXd hessian;
  bool converged = false;
  /// If the search ended against points with no finite value: f at the last of them. Otherwise 0.
  double obstacle = 0;
};

struct NewtonOptions {
  double tolerance;  ///< The search ends when it expects to gain less than this.
  /// Whether it may end only on a Hessian from differences of gradients, and not from updates.
  bool verify;
};

/// `start.here` must hold the functions at `start.x`.
Iterate newton_search(const PenalisedProblem& problem, Iterate start, const NewtonOptions& options);

}  // namespace episweep::minimize
