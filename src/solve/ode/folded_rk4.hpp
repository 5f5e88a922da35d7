// The classical RK4 step, rearranged for a step size that never changes.
//
// Each rate is a sum of (constant coefficient) * (varying factor). With the step size multiplied
// into the coefficients beforehand, a stage is y plus that sum, and no slope is ever formed. The
// stages' weighted mean is likewise taken of the factors, so that the last sum gives the new y at
// once.
#pragma once

#include "jit/code.hpp"
#include "solve/ode/stepper.hpp"

namespace episweep::solve {

class FoldedRk4 {
 public:
  /// Adds the code that works out the coefficients.
  FoldedRk4(jit::Code& code, const Rhs& rhs, double h);

  /// From `y` at `t` to the states at `t + h`.
  Vector step(Expr t, const Vector& y) const;

 private:
  struct Term {
    Expr coefficient;
    std::size_t factor;  ///< Its place among the factors.
  };
  using Sums = std::vector<std::vector<Term>>;  ///< One for each rate.

  void order_by_readiness(Sums& sums) const;
  static Sums kept(jit::Code& code, const Sums& sums, double scale, bool with_states = false);
  static Vector advanced(Vector y, const Sums& sums, const Vector& factors);

  double h_;
  Rhs factors_;  ///< In the place of the rates: the states, then the other distinct factors.
  Sums first_, half_, whole_, sixth_;
};

}  // namespace episweep::solve
