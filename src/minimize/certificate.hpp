// Whether a point is a local optimum, judged apart from the optimiser that found it.
#pragma once

#include "minimize/problem.hpp"

namespace episweep::minimize {

/// The most that the objective can fall, as a share of its scale, if the functions follow their
/// tangents at and near the feasible `point` while each variable moves by up to its unit. It is
/// zero exactly where the Karush-Kuhn-Tucker conditions hold. The work ends once it is below
/// `enough`.
double optimality_gap(const SmoothProblem& problem, const Eigen::VectorXd& point, double enough);

}  // namespace episweep::minimize
