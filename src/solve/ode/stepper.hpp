// One step of each method, as a graph.
#pragma once

#include "expr/walk.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Vector;

/// For systems with `shift * I` less the Jacobian.
struct LinearSolver {
  std::function<Vector(const Vector&)> solve;
  Expr is_valid;  ///< Whether the solutions so far are of use.
};

/// The sum of all elements of all `terms`, which have the sizes of `arrays`.
Expr grand_total(const Vector& terms, const Vector& arrays);

/// y' = f(t, y).
struct Rhs {
  Vector y;
  Vector f;
  std::size_t model_states = 0;  ///< The first ones; quadratures and sensitivities follow.
  /// If set, it stands in for the formulas wherever f is applied.
  std::function<Vector(Expr t, const Vector& at)> call;
  /// If set, it stands in for the LU factorisation.
  std::function<LinearSolver(Expr shift)> linear_solver;

  Vector operator()(Expr t, const Vector& at) const;
};

struct Step {
  Vector y;
  Vector slope;                ///< f at the end, which is the next step's first stage.
  std::vector<Vector> errors;  ///< Estimates, each of which must meet the tolerance.
  std::vector<Vector> stages;  ///< What dense output is made of.
  Expr is_valid = 1;           ///< If not, the step is rejected whatever its errors.
  /// The difference between two points at one time, and between their slopes. Their ratio
  /// shows the fastest rate of decay (Hairer and Wanner 1996, IV.2, doi:10.1007/978-3-642-05221-7).
  Vector state_difference;
  Vector slope_difference;
};

using Weights = std::vector<double>;

/// The sum of `weights[j] * stages[j]`, added to `base` if that is given.
Vector combine(const Weights& weights, const std::vector<Vector>& stages, Vector base = {});

/// A polynomial across a step: y(θ) = y + scale Σ_p θ^(p+1) Σ_j weights[p][j] stages[j], where the
/// scale is h for an explicit method and 1 for an implicit one.
struct Interpolant {
  std::vector<Weights> weights;

  /// The stages' weights in y(θ), and in dy/dθ.
  Weights value_at(double theta) const;
  Weights slope_at(double theta) const;
};

struct Stepper {
  /// From `t` and `f.y`, where the slope is `k1`, to `t + h`.
  Step (*step)(const Rhs& f, const Vector& k1, Expr h);
  Interpolant interpolant;
  int error_order;  ///< The estimates fall as h to this power.
  bool implicit;
};

const Stepper& rk4();
const Stepper& dopri5();
const Stepper& rodas5p();

}  // namespace episweep::solve
