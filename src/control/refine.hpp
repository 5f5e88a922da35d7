#pragma once

#include "control/sample_average.hpp"

namespace episweep::control {

struct Refined {
  Iterate iterate;
  double gap = HUGE_VAL;  ///< Infinite unless the strategy is feasible.
};

/// Repeats the search from `start`, with new scaling each time, until the gap is within the
/// tolerance or there is no more progress. The result is never worse than the start.
Refined refine(const SampleAverageProblem& averaged, const Iterate& start);

}  // namespace episweep::control
