// The code of a run: its start, and the loop that takes it on by one method.
#pragma once

#include "solve/ode/event_code.hpp"
#include "solve/ode/observer.hpp"
#include "solve/ode/step_adjuster.hpp"
#include "solve/ode/stiffness.hpp"

namespace episweep::solve {

class RunCode {
 public:
  RunCode(Problem problem, const model::SolverSettings& settings);
  RunCode(const RunCode&) = delete;
  RunCode& operator=(const RunCode&) = delete;

  const Problem& problem() const { return problem_; }
  const System& system() const { return system_; }
  const Lane& lane() const { return lane_; }
  const EventCode& events() const { return events_; }
  const Observers& observers() const { return observers_; }

  /// Whether a turn of the loop may hold many steps.
  bool has_fixed_step_loop() const;

  /// From the arguments to a run that is ready for its first step.
  jit::Code start() const;
  /// Steps the lanes that are running. At each saved time it calls back.
  jit::Code advance(const Stepper& stepper) const;

 private:
  using ObserverHook = void (Observer::*)(jit::Update&, const Observer::Edge&) const;

  /// The right-hand side, as this method is to use it.
  Rhs rhs_for(jit::Code& code, const Stepper& stepper) const;
  Expr soon() const { return just_after(problem_); }
  Expr is_negative() const;
  Expr state_is_invalid() const;
  void tell_observers(jit::Code& code, ObserverHook hook, const Observer::Edge& edge) const;
  void begin_piece(jit::Code& code, const Observer::Edge& edge) const;
  /// Pauses at the next saved time, as long as `is_reached` holds.
  void save(jit::Code& code, const AtPause& at_pause, Expr is_reached) const;
  void count_chatter(jit::Code& code, Expr where) const;
  void apply_switches(jit::Code& code, Expr where) const;
  void fire_events(jit::Code& code, Observer::Edge& edge) const;
  /// Ends the pieces of the lanes `where`, in a model with events.
  void end_piece(jit::Code& code, Expr where) const;
  void find_failures(jit::Code& code, Expr where, Expr undefined) const;
  void finish(jit::Code& code, Expr where) const;

  Problem problem_;
  model::SolverSettings settings_;
  System system_;
  Lane lane_;
  Observers observers_;
  Troughs troughs_;
  ErrorChecker checker_;
  StepAdjuster adjuster_;
  StiffnessDetector stiffness_;
  EventCode events_;
};

}  // namespace episweep::solve
