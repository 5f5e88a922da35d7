// Stiffness detection: when a run of the automatic method should switch to the implicit one.
#pragma once

#include "solve/ode/error_checker.hpp"

namespace episweep::solve {

class StiffnessDetector {
 public:
  StiffnessDetector(const Problem& problem, const System& system,
                    const model::SolverSettings& settings, const Lane& lane);

  /// Adds the evidence of an explicit step of size `h`.
  void observe(jit::Update& update, const Step& step, const ErrorEstimate& error, Expr h) const;

  /// For after the update.
  Expr should_switch() const;

 private:
  bool is_active() const;
  Expr squared_distance(const Vector& difference, const Vector& weights) const;
  double steps_worth_switching() const;

  const Problem& problem_;
  const System& system_;
  const model::SolverSettings& settings_;
  const Lane& lane_;
};

}  // namespace episweep::solve
