#pragma once

#include <Eigen/Core>

#include "expr/expr.hpp"

namespace episweep::solve {

/// The weighted sums of states that stay constant whatever the parameters.
struct Conservation {
  Eigen::MatrixXd weights;  ///< A row for each sum and a column for each state.
  /// For each sum, a state that has the weight 1 in it and 0 in the others.
  std::vector<int> dependent;
  std::vector<int> independent;  ///< The other states.

  /// A Jacobian of the rates, for the independent states while the others keep the sums constant.
  Eigen::MatrixXd reduced(const Eigen::MatrixXd& jacobian) const;
};

Conservation conserved_totals(const expr::Vector& rates);

/// The equations of an equilibrium: `rates`, where each dependent state's is replaced by the
/// condition that its sum has not changed since `initial`. This makes their Jacobian regular.
expr::Vector equilibrium_equations(const Conservation& conservation, const expr::Vector& states,
                                   const expr::Vector& initial, expr::Vector rates);

}  // namespace episweep::solve
