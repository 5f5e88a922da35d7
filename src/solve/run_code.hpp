// The code of a run: its start, and the loop that takes it on by one method.
#pragma once

#include "solve/observer.hpp"
#include "solve/step_control.hpp"

namespace episweep::solve {

class RunCode {
 public:
  RunCode(Problem problem, const model::SolverSettings& settings);
  RunCode(const RunCode&) = delete;
  RunCode& operator=(const RunCode&) = delete;

  const Problem& problem() const { return problem_; }
  const System& system() const { return system_; }
  const Lane& lane() const { return lane_; }

  /// Whether a turn of the loop may hold many steps, since none of them needs watching.
  bool sprints() const;

  /// From the arguments to a run that is ready for its first step.
  jit::Code start() const;
  /// Steps the lanes that are running. At each saved time it calls back.
  jit::Code advance(const Stepper& stepper) const;

 private:
  using ObserverHook = void (Observer::*)(jit::Update&, const Observer::Edge&) const;

  Expr soon() const;
  Expr is_negative() const;
  Expr looks_unwell() const;
  void tell_observers(jit::Code& code, ObserverHook hook, const Observer::Edge& edge) const;
  void begin_piece(jit::Code& code, const Observer::Edge& edge) const;
  void save(jit::Code& code, const Path& path, Expr stepped) const;
  void throw_switches(jit::Code& code, Expr where) const;
  void find_failures(jit::Code& code, Expr where, Expr undefined) const;
  void finish(jit::Code& code, Expr where) const;

  Problem problem_;
  model::SolverSettings settings_;
  System system_;
  Lane lane_;
  Observers observers_;
  Troughs troughs_;
  StepControl control_;
};

}  // namespace episweep::solve
