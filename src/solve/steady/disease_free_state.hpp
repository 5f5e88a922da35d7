// The disease-free equilibrium of each sample, or its periodic solution.
#pragma once

#include "solve/steady/disease_free.hpp"
#include "solve/steady/equilibrium.hpp"
#include "solve/steady/periodic_state.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

class DiseaseFreeState {
 public:
  DiseaseFreeState(DiseaseFreeSystem system, std::optional<expr::Expr> period,
                   const Effort& effort);

  struct Found {
    Table states;  ///< The system's states and set parameters at the start; NaN if there are none.
    Settled settled;
    Rows unbounded;  ///< The rows whose states are the shares of a population that outgrows them.
    Settled shares;  ///< For those rows.
  };

  Found operator()(const Table& parameters, const std::atomic<bool>* stop) const;
  /// As `EquilibriumSolver::gradient`.
  Table gradient(const Table& parameters, const Found& found, const Table& weights,
                 const Eigen::VectorXd& sizes, const std::atomic<bool>* stop) const;

  const DiseaseFreeSystem& system() const { return system_; }

 private:
  DiseaseFreeSystem system_;
  std::optional<EquilibriumSolver> equilibrium_;
  std::optional<PeriodicState> periodic_;
  Lazy<EquilibriumSolver> unbounded_;
};

}  // namespace episweep::solve
