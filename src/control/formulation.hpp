// A study's control problem as a model: each piece of a control is a parameter, and each function
// to minimise or constrain is an output.
#pragma once

#include "study/study.hpp"

namespace episweep::control {

/// The objective, signed so that it is minimised, or a constraint, which holds at zero and below.
struct Goal {
  /// Outputs. The goal is the largest of their means over the samples,
  std::vector<int> branches;
  /// or else the largest of them in each sample, at this quantile of the samples.
  std::optional<double> quantile;
  bool is_equality = false;  ///< Then its two branches have opposite signs.
};

struct Formulation {
  model::Model model;
  std::vector<Goal> goals;  ///< The objective, then the constraints.

  // A strategy is a vector with the pieces of one control after another. For each of them:
  std::vector<int> parameters;
  std::vector<int> controls;
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  Eigen::VectorXd stated;
};

/// Throws `InputError` if the study has no control problem.
void check_problem(const study::Study& study);

/// `controls` are the study's, or the same with fewer pieces. Throws `InputError` if the problem is
/// too large.
Formulation formulate(const study::Study& study, const study::Scenario& scenario,
                      const std::vector<study::Control>& controls);

}  // namespace episweep::control
