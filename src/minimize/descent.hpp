// Local searches by NLopt. They may not converge, so the caller checks the points that they give.
#pragma once

#include "minimize/problem.hpp"

namespace episweep::minimize {

/// The point at which a search from `start` ends, which may be just outside the constraints.
/// `attempt` counts the searches that have gone before, and varies the method.
Eigen::VectorXd descend(const SmoothProblem& problem, const Eigen::VectorXd& start, int attempt);

/// A point near `start` that meets the constraints, or else the one that came closest.
Eigen::VectorXd restore(const SmoothProblem& problem, const Eigen::VectorXd& start);

}  // namespace episweep::minimize
