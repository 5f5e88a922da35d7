// The size of each step, and whether it stands.
#pragma once

#include "jit/code.hpp"
#include "solve/troughs.hpp"

namespace episweep::solve {

/// Times closer together than this count as the same.
Expr time_resolution(const Problem& problem);

class StepControl {
 public:
  StepControl(const Problem& problem, const System& system, const model::SolverSettings& settings,
              const Lane& lane, const Troughs& troughs);

  /// Sets up a run that is at its start, with its slope known.
  void start(jit::Update& update) const;
  /// Where the next step ends.
  Expr next_time() const;

  struct Verdict {
    Expr accepted;
    Expr undefined;  ///< Whether the step ran into NaN or infinity.
  };
  /// Also adds the size of the step after this one to `update`.
  Verdict judge(jit::Update& update, const Stepper& stepper, const Step& step, Expr h) const;
  /// Keeps a fixed step on its grid after a switch.
  void after_switch(jit::Update& update, Expr where) const;

  /// These are for after the update.
  Expr step_vanished() const;
  Expr out_of_steps() const;
  Expr wants_stiff_method() const;

 private:
  Vector weights(const Vector& y, const Vector& next) const;
  Expr squared_norm(const Vector& error, const Vector& weights) const;
  Expr may_have_grazed(const Step& step, Expr h) const;
  Expr longest_step() const;
  Expr squared_distance(const Vector& apart, const Vector& weights) const;

  const Problem& problem_;
  const System& system_;
  const model::SolverSettings& settings_;
  const Lane& lane_;
  const Troughs& troughs_;
};

}  // namespace episweep::solve
