// A smooth optimisation problem, which knows nothing of models or samples.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace episweep::minimize {

/// Some functions at one point, with a row for each.
struct Linearisation {
  Eigen::VectorXd values;
  Eigen::MatrixXd gradients;

  bool is_finite() const { return values.allFinite() && gradients.allFinite(); }
};

/// Within the bounds, minimise the largest of the first `objectives` functions, while the last
/// `equalities` stay at zero, and the others at or below it.
struct SmoothProblem {
  std::function<Linearisation(const Eigen::VectorXd&)> functions;
  int objectives = 1;
  int equalities = 0;
  Eigen::VectorXd lower;
  Eigen::VectorXd upper;
  Eigen::VectorXd units;  ///< For each variable, what counts as a large change.
  double scale = 1;       ///< The same for the objective.

  /// The functions, then the negative of each equality, so that all constraints are of one kind.
  Linearisation inequalities(const Eigen::VectorXd& x) const {
    const Linearisation all = functions(x);
    const Eigen::Index rows = all.values.size() + equalities;
    Linearisation both{Eigen::VectorXd(rows), Eigen::MatrixXd(rows, x.size())};
    both.values << all.values, -all.values.tail(equalities);
    both.gradients << all.gradients, -all.gradients.bottomRows(equalities);
    return both;
  }
};

}  // namespace episweep::minimize
