// The code that triggers and fires events, each lane at its own times.
#pragma once

#include "solve/ode/event_schedule.hpp"
#include "solve/ode/firing_queue.hpp"
#include "solve/outcome.hpp"

namespace episweep::solve {

/// Events act where a piece of a run ends. Without events, none of this adds any code.
class EventCode {
 public:
  /// Declares its variables in `lane`.
  EventCode(const Problem& problem, const System& system, Lane& lane);

  /// For a run whose states and held values are set.
  void start(jit::Code& code) const;
  /// Tests the conditions at the end of a piece, and chooses the first event to fire.
  void trigger(jit::Code& code, Expr where) const;
  /// Fires the chosen event, and then all others that are or become due. It calls back at each if
  /// the problem logs them.
  void fire(jit::Code& code) const;

  /// The chosen event's place, from 1. It is zero if none is due.
  Expr chosen() const { return chosen_; }
  /// The derivative of the time of the event that was chosen last.
  Expr time_derivative() const { return time_derivative_; }
  /// Of the next firing that is known already.
  Expr next_time() const;

 private:
  /// What an event with a condition has.
  struct Conditional {
    Expr condition;
    Expr was_true;
    FiringQueue queue;
    Expr last_time;
    /// While the gaps between its firings shrink: the first, the last, and their number.
    Expr first_gap, last_gap, gaps;
  };
  struct Timing {
    const model::Event& event;
    double place;  ///< From 1.
    std::optional<EventSchedule> schedule;
    std::optional<Conditional> conditional;

    Expr next_time() const;
  };

  bool has_seeds() const { return !system_.seeds.empty(); }
  /// The derivative of `x` at a time that moves with the parameters.
  Expr total_derivative(Expr x, Expr time_derivative) const;
  /// What a queue keeps: the time and any values, and then with seeds the derivatives of those.
  Vector firing_of(const model::Event& event, Expr time_derivative) const;
  void fail(jit::Code& code, Expr where, Cause cause, Expr place) const;
  void look_ahead(jit::Code& code, const Timing& timing, Expr where) const;
  /// Firings after `cancels_after` are dropped if their event is not persistent.
  void test_conditions(jit::Code& code, Expr where, const Vector& time_derivatives,
                       Expr cancels_after) const;
  void choose(jit::Code& code, Expr where) const;
  void shift_sensitivities(jit::Code& code, Expr where, Expr time_shift) const;
  void assign(jit::Code& code, const Timing& timing, Expr where) const;
  void count_gaps(jit::Code& code, const Timing& timing, Expr where) const;
  void count_cascade(jit::Code& code, Expr where) const;

  const Problem& problem_;
  const System& system_;
  const Lane& lane_;
  std::vector<Timing> timings_;  ///< Of the events that are not switched off.
  Expr chosen_, time_derivative_;
  Expr last_instant_;  ///< When the conditions were last tested.
  Expr last_firing_;
  Expr cascade_;  ///< Firings in a row with hardly any time between them.
};

}  // namespace episweep::solve
