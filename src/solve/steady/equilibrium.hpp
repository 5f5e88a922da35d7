// The equilibrium that a system settles to from its initial values, for each sample.
#pragma once

#include "solve/ode/sensitivity.hpp"
#include "solve/steady/newton.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

struct Settled {
  Table states;  ///< NaN for a sample that does not settle.
  /// A `stable` equilibrium is a regular root, known to rounding. Any other depends on the
  /// transient there, as the end of an epidemic in a closed population does, and comes from
  /// integration.
  std::vector<Stability> stability;
  Eigen::VectorXd duration;  ///< How long those others took to come to rest.
};

/// Newton's method alone may land on an equilibrium that the system never goes to, such as an
/// extinct population. So the system is followed, for ever longer, until Newton's step is short.
class EquilibriumSolver {
 public:
  EquilibriumSolver(Dynamics dynamics, const Effort& effort);

  Settled operator()(const Table& parameters, const std::atomic<bool>* stop = nullptr) const;

  /// The gradient of `weights . states` by the parameters; NaN where there is none. `sizes` are
  /// those of the quantity that this is part of, and tell a real drift from rounding.
  Table gradient(const Table& parameters, const Settled& settled, const Table& weights,
                 const Eigen::VectorXd& sizes, const std::atomic<bool>* stop = nullptr) const;

 private:
  struct Transient;

  void approach(const Table& parameters, const Rows& rows, Settled& settled,
                const std::atomic<bool>* stop) const;
  void drop_forced(const Table& parameters, const Table& states, const Transient& transient,
                   Rows& rows) const;
  void polish(const Table& parameters, const Transient& transient, Rows near,
              Settled& settled) const;

  Dynamics dynamics_;
  bool is_forced_;
  Newton newton_;
  Lazy<jit::Function> starting_values_;
  Lazy<jit::Function> forcing_;
  Lazy<Integrator> rough_;
  Lazy<Integrator> exact_;
  Lazy<ForwardSensitivity> exact_sensitivity_;
};

}  // namespace episweep::solve
