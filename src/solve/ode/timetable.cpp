#include "solve/ode/timetable.hpp"

#include <algorithm>

namespace episweep::solve {

Timetable::Timetable(const RunCode& code, Solution& solution)
    : problem_(code.problem()), solution_(solution) {
  const Lane& lane = code.lane();
  const auto first_slot = [&](const Vector& some) { return some.empty() ? 0 : lane.slot(some[0]); };
  row_ = lane.slot(lane.row);
  saving_ = lane.slot(lane.saving);
  saves_ = lane.slot(lane.saves);
  next_save_ = lane.slot(lane.next_save);
  next_event_ = lane.slot(lane.next_event);
  first_saved_ = first_slot(lane.saved);
  first_column_ = first_slot(problem_.data.columns);
  columns_ = expr::width_of(problem_.data.columns);
  time_ = lane.slot(expr::time());
  if (!solution.firings.empty() && !code.events().chosen().is(0))
    chosen_event_ = lane.slot(code.events().chosen());
  const Observers& observers = code.observers();
  if (observers.windows.empty()) return;
  paused_at_ = lane.slot(observers.paused_at);
  is_saved_time_ = lane.slot(observers.is_saved_time);
  for (const Windows* windows : observers.windows)
    windows_.emplace_back(*windows, problem_.saved_times, solution.outcomes.size());
}

void Timetable::log_firings(const jit::Frame& frame, int lanes) {
  for (int i = 0; i < lanes; ++i) {
    const auto event = static_cast<int>(frame.slot(chosen_event_)[i]);
    const auto row = static_cast<std::size_t>(frame.slot(row_)[i]);
    if (event != 0 && row < solution_.firings.size())
      solution_.firings[row].add({event - 1, frame.slot(time_)[i]});
  }
}

void Timetable::store(const RunVariables& run, int time) {
  for (int j = 0, slot = first_saved_; j < std::ssize(solution_.saved); ++j) {
    const int size = problem_.saved[j].size;
    double* const to = &solution_.saved[j](run.row, Eigen::Index{time} * size);
    for (int k = 0; k < size; ++k) to[k] = run[slot++];
  }
}

/// `time` is the place of the next saved time.
void Timetable::plan(const RunVariables& run, int time, double next_opening) {
  if (time == std::ssize(problem_.saved_times)) return;
  const bool is_saved_time = problem_.saved_times[time] <= next_opening;
  run[next_save_] = is_saved_time ? problem_.saved_times[time] : next_opening;
  if (!windows_.empty()) run[is_saved_time_] = is_saved_time ? 1 : 0;
  if (!is_saved_time) return;
  for (const WindowQueue& queue : windows_) queue.hand_over(run);
  const double* const data = problem_.data.rows.data() + std::ptrdiff_t{time} * columns_;
  for (int k = 0; k < columns_; ++k) run[first_column_ + k] = data[k];
}

void Timetable::start(Batches& batches) {
  if (windows_.empty() && columns_ == 0) return;
  for (int row = 0; row < std::ssize(solution_.outcomes); ++row) {
    const RunVariables run{&batches.at(row, 0), batches.lanes(), row};
    double next_opening = HUGE_VAL;
    for (WindowQueue& queue : windows_)
      next_opening = std::min(next_opening, queue.open(run, problem_.start));
    plan(run, 0, next_opening);
    run[next_event_] = std::min(run[next_event_], run[next_save_]);
  }
}

void Timetable::resume(const jit::Frame& frame, int lanes) {
  if (chosen_event_ >= 0) log_firings(frame, lanes);
  const double* const saving = frame.slot(saving_);
  for (int i = 0; i < lanes; ++i) {
    if (saving[i] == 0) continue;
    const RunVariables run{frame.slot(0) + i, lanes, static_cast<int>(frame.slot(row_)[i])};
    int time = static_cast<int>(run[saves_]);
    const bool is_saved_time = windows_.empty() || run[is_saved_time_] != 0;
    double next_opening = HUGE_VAL;
    for (WindowQueue& queue : windows_) {
      queue.add_segment(run);
      if (is_saved_time) queue.close(run, time);
      next_opening = std::min(next_opening, queue.open(run, run[paused_at_]));
    }
    if (is_saved_time) {
      store(run, time);
      run[saves_] = ++time;
    }
    plan(run, time, next_opening);
  }
}

}  // namespace episweep::solve
