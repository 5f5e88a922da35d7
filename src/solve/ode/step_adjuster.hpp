// The size of each step.
#pragma once

#include "solve/ode/error_checker.hpp"

namespace episweep::solve {

/// Times within this share of a fixed step count as lying on its grid.
inline constexpr double grid_slack = 1e-6;

class StepAdjuster {
 public:
  StepAdjuster(const Problem& problem, const System& system, const model::SolverSettings& settings,
               const Lane& lane);

  /// Chooses the first step of a run whose slope is known.
  void start(jit::Update& update, const ErrorChecker& checker) const;

  /// Where the next step ends.
  Expr next_time() const;

  /// Chooses the step after one of size `h`.
  void adjust(jit::Update& update, const Stepper& stepper, const ErrorEstimate& error,
              Expr h) const;

  /// Keeps a fixed step on its grid after a switch.
  void after_switch(jit::Update& update, Expr where) const;

  /// These are for after the update.
  Expr step_vanished() const;
  Expr out_of_steps() const;

 private:
  Expr longest_step() const;

  const Problem& problem_;
  const System& system_;
  const model::SolverSettings& settings_;
  const Lane& lane_;
};

}  // namespace episweep::solve
