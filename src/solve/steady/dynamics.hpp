#pragma once

#include "expr/expr.hpp"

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
};

inline constexpr double far_future = 1e15;

}  // namespace episweep::solve
