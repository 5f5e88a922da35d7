#pragma once

#include "model/event.hpp"

namespace episweep::solve {

/// A system whose long-term state is asked for.
struct Dynamics {
  expr::Vector parameters;
  expr::Vector states;
  expr::Vector initial;
  expr::Vector rates;
  double start = 0;
  /// Rates that depend on time are followed at least this far, and are taken to end as they are
  /// at `far_future`.
  double busy_until = 0;
  /// These are only for periodic solutions, whose tables have the parameters that the events set
  /// after the states.
  model::Events events;
  expr::Vector set_parameters;

  bool has_jumps() const { return !targets_of(events).empty(); }
};

inline constexpr double far_future = 1e15;

}  // namespace episweep::solve
