#pragma once

#include "control/sample_average.hpp"

namespace episweep::control {

struct Refined {
  Iterate iterate;
  double gap = HUGE_VAL;  ///< Infinite unless the strategy is feasible.
};

/// Searches from `start` again and again, each time scaled afresh, until the gap is within the
/// tolerance or no more is gained. The result is never worse than the start.
Refined refine(const SampleAverageProblem& averaged, const Iterate& start);

}  // namespace episweep::control
