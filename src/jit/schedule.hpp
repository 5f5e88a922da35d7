#pragma once

#include "jit/lower.hpp"

namespace episweep::jit {

/// Puts instructions in the order in which they should run, drops those that lead to no result,
/// and stores each `results[k]` in `slots[k]`.
Block schedule(const Block& computed, const std::vector<int>& results, const std::vector<int>& slots);

}  // namespace episweep::jit
