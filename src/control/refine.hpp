#pragma once

#include "control/sampled.hpp"

namespace episweep::control {

struct Refined {
  Standing standing;
  double gap = HUGE_VAL;  ///< Infinite unless the strategy is feasible.
};

/// Searches from `start` again and again, each time scaled afresh, until the gap is within the
/// tolerance or no more is gained. The result is never worse than the start.
Refined refine(const Sampled& sampled, const Standing& start);

}  // namespace episweep::control
