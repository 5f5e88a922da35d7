// Whether a step meets the tolerances.
#pragma once

#include "solve/ode/troughs.hpp"

namespace episweep::solve {

struct ErrorEstimate {
  Expr accepted = 1;
  Expr is_undefined;   ///< Whether the step ran into NaN or infinity.
  Expr is_usable = 1;  ///< Whether `squared_norm` says anything about the right step size.
  Expr squared_norm;   ///< Of the local error, relative to the tolerances.
  Vector weights;      ///< As `ErrorChecker::weights` gives them.
};

class ErrorChecker {
 public:
  ErrorChecker(const Problem& problem, const System& system, const model::SolverSettings& settings,
               const Lane& lane, const Troughs& troughs);

  /// A fixed step is always accepted.
  ErrorEstimate check(const Step& step, Expr h) const;

  /// One over the tolerance of each variable, for a step from `y` to `next`.
  Vector weights(const Vector& y, const Vector& next) const;
  Expr squared_norm(const Vector& error, const Vector& weights) const;

  Expr inner_product(const Vector& a, const Vector& b, const Vector& weights) const;

 private:
  Expr may_have_grazed(const Step& step, Expr h) const;

  const Problem& problem_;
  const System& system_;
  const model::SolverSettings& settings_;
  const Lane& lane_;
  const Troughs& troughs_;
};

}  // namespace episweep::solve
