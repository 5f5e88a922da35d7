// The equations of an equilibrium, as a function of a position: the states of the core, and then
// the varied parameter. They are the rates, and then each conserved total less its initial value.
#pragma once

#include "bifurcation/equilibria.hpp"
#include "bifurcation/initial_guesses.hpp"

namespace episweep::bifurcation {

using Position = Eigen::VectorXd;

/// The value that `from_above` uses for zero, and the size below which a slope comes only from it.
inline constexpr double just_above_zero = 1e-100, vanishing_slope = 1e-70;

class VectorField {
 public:
  struct Evaluated {
    Eigen::VectorXd residual;
    Eigen::MatrixXd jacobian;
  };

  /// `scales` are typical sizes of the states.
  VectorField(const Autonomous& system, const std::optional<ParameterSpan>& span,
              Eigen::VectorXd scales, const jit::Target& target);

  int size() const { return static_cast<int>(scales_.size()); }
  const Eigen::VectorXd& scales() const { return scales_; }
  bool has_counts() const { return states_are_counts(system_.model); }
  int totals() const { return static_cast<int>(conservation_.dependent.size()); }
  /// The places of the infected states in a position.
  const std::vector<int>& infected() const { return infected_; }
  /// From a value for each of the model's states.
  Position position(const Eigen::VectorXd& states, double parameter) const;

  /// A count of zero is taken from above, so that max(I, 0) has the slope that an outbreak sees.
  Position from_above(Position position) const;

  Evaluated operator()(const Position& position) const;
  /// The Jacobian of the rates among the states that have the same totals.
  Eigen::MatrixXd linearised(const Position& position) const;
  /// A contraction of the Hessian: the gradient by the states of `left` . J `right`, where J is the
  /// Jacobian of the rates.
  Eigen::VectorXd hessian_contraction(const Position& position, const Eigen::VectorXd& left,
                                      const Eigen::VectorXd& right) const;
  Equilibrium describe(const Position& position) const;

 private:
  const Autonomous& system_;
  Eigen::VectorXd scales_;
  std::vector<int> infected_;
  expr::Vector variables_;
  expr::Vector rates_;
  solve::Conservation conservation_;
  expr::SparseMatrix pattern_;
  std::optional<jit::Function> compiled_;
};

}  // namespace episweep::bifurcation
