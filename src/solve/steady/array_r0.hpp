// R0 and its exact gradient by iteration on a model's arrays, with no dense matrix.
#pragma once

#include "solve/steady/array_equilibrium.hpp"
#include "solve/steady/reproduction.hpp"
#include "solve/steady/threshold_guard.hpp"

namespace episweep::solve {

class ArrayR0 {
 public:
  ArrayR0(const model::Model& model, model::ArrayInfection parts);

  Reproduction operator()(const Table& parameters, bool with_gradient,
                          const std::atomic<bool>* stop = nullptr) const;
  /// For one row of parameters. The growth rate is that of the model's own equations.
  ThresholdTest test(const Eigen::VectorXd& parameters) const;
  /// The elements of `parts().uninfected` at the disease-free state.
  Eigen::VectorXd disease_free(const Eigen::VectorXd& parameters) const;
  const model::ArrayInfection& parts() const { return parts_; }

 private:
  /// The parameters and the disease-free state, if there is one.
  std::optional<expr::Substitution> point_for(const Eigen::VectorXd& parameters) const;
  /// Fills `gradient` unless it is null.
  double r0_at(const expr::Substitution& point, double tolerance, Eigen::VectorXd* gradient,
               const std::atomic<bool>* stop) const;

  model::ArrayInfection parts_;
  expr::Vector parameters_;
  ArrayEquilibrium equilibrium_;
  expr::Vector right_, left_;  ///< Symbols for the two eigenvectors.
  expr::Vector f_, v_;         ///< F and V times `right_`.
  expr::Vector adjoint_;       ///< By the parameters, and then the uninfected.
};

}  // namespace episweep::solve
