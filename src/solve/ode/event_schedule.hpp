// The next firing of an event at given times, or at intervals.
#pragma once

#include "solve/ode/lane.hpp"

namespace episweep::solve {

class EventSchedule {
 public:
  /// Declares its variables in `lane`.
  EventSchedule(const model::Event& event, const Problem& problem, const System& system,
                Lane& lane);

  Expr time() const { return time_; }  ///< Infinite if there is none.
  Expr time_derivative() const { return time_derivative_; }
  /// Whether a time is NaN, or the interval is not above zero.
  Expr is_invalid() const;
  /// Whether events can change the times.
  bool can_move() const;

  void reset(jit::Update& update) const;
  /// Counts the next firing as done.
  void pop(jit::Update& update, Expr where) const;
  /// Finds the first time that is neither done nor past.
  void look_ahead(jit::Update& update, Expr where) const;

 private:
  struct Firing {
    Expr time, derivative, place;
  };
  Firing next_listed() const;
  Firing next_repeated() const;

  const Problem& problem_;
  const System& system_;
  std::optional<model::Repetition> every_;
  Vector times_;  ///< A long list of numbers is one array among them.
  Expr time_, time_derivative_, done_time_;
  Expr place_, done_place_;  ///< In the list, so that a time that is listed twice fires twice.
};

}  // namespace episweep::solve
