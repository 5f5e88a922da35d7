// Newton's method for equilibria, with conserved totals kept.
#pragma once

#include "expr/derivative.hpp"
#include "jit/function.hpp"
#include "solve/steady/conservation.hpp"
#include "solve/steady/dynamics.hpp"
#include "solve/steady/spectrum.hpp"
#include "solve/table.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

/// All tables have a row for each sample.
class Newton {
 public:
  Newton(const Dynamics& dynamics, const Effort& effort);

  /// Whether one step reaches the equilibrium from anywhere.
  bool is_linear() const { return is_linear_; }
  /// What to add to `states`; not finite where the Jacobian is singular.
  Table step(const Table& parameters, const Table& states) const;
  /// Among the states that have the same totals.
  std::vector<Stability> stability(const Table& parameters, const Table& states) const;
  /// The gradient of `weights . states` by the parameters, at a regular equilibrium.
  Table gradient(const Table& parameters, const Table& states, const Table& weights) const;

 private:
  /// Solves with each sample's Jacobian, or with its transpose.
  Table solve(const Table& parameters, const Table& states, Table right, bool transposed) const;

  Conservation conservation_;
  expr::Vector equations_;
  expr::SparseMatrix pattern_;
  bool is_linear_;
  jit::Function residual_;
  jit::Function jacobian_;
  Lazy<jit::Function> adjoint_;
};

}  // namespace episweep::solve
