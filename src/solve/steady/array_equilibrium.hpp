// The disease-free state of a model that is too large to write out.
#pragma once

#include <Eigen/Core>

#include "expr/walk.hpp"
#include "model/array_infection.hpp"

namespace episweep::solve {

/// The elements of known `values`, which have the sizes of `arrays`, in a row.
Eigen::VectorXd flattened(const expr::Vector& values, const expr::Vector& arrays);
/// Adds to `point` data for each of `arrays`.
expr::Substitution with_arrays(expr::Substitution point, const expr::Vector& arrays,
                               const Eigen::VectorXd& values);

/// It takes ever longer steps of the implicit Euler method, which keep every conserved total
/// (pseudo-transient continuation: Kelley and Keyes 1998, doi:10.1137/S0036142996304796).
class ArrayEquilibrium {
 public:
  ArrayEquilibrium(const model::ArrayInfection& parts, expr::Vector parameters);

  /// `point` has the parameters. The result is NaN if the population dies out or does not settle.
  Eigen::VectorXd operator()(const expr::Substitution& point) const;
  /// The gradient of `weights . states` by the parameters. `point` has the equilibrium too.
  Eigen::VectorXd gradient(const expr::Substitution& point, Eigen::VectorXd weights) const;

 private:
  expr::Vector parameters_, states_, start_, rates_;
  expr::Vector seeds_, slopes_;  ///< The rates' derivatives in the direction of the seeds.
  expr::Vector multipliers_;     ///< Of the rates; the seeds serve as those of the start.
  expr::Vector adjoint_;
  bool is_linear_, is_constant_;
};

}  // namespace episweep::solve
