// What the call-back does when a run pauses: it takes the saved values, and tells the run when to
// pause next and what the data are there. It also logs the events that fire.
#pragma once

#include "solve/ode/batches.hpp"
#include "solve/ode/integrator.hpp"
#include "solve/ode/run_code.hpp"
#include "solve/ode/windows.hpp"

namespace episweep::solve {

class Timetable {
 public:
  /// For the runs of one call. It writes their saved values into `solution`.
  Timetable(const RunCode& code, Solution& solution);

  /// Gives the runs, which have been started, their first pauses.
  void start(Batches& batches);
  /// For the lanes of `frame` that have paused.
  void resume(const jit::Frame& frame, int lanes);

 private:
  void log_firings(const jit::Frame& frame, int lanes);
  void store(const RunVariables& run, int time);
  void plan(const RunVariables& run, int time, double next_opening);

  const Problem& problem_;
  Solution& solution_;
  int row_, saving_, saves_, next_save_, next_event_, paused_at_, is_saved_time_;  ///< Slots.
  int chosen_event_ = -1, time_;
  int first_saved_, first_column_, columns_;
  std::vector<WindowQueue> windows_;
};

}  // namespace episweep::solve
