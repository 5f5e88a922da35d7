#pragma once

#include "jit/lower.hpp"

namespace episweep::jit {

/// The instructions in the order in which they should run, with their stores.
Instructions schedule(const Dataflow& flow);

/// The same work in pieces of about `size` operations, to be run in turn. Values that pass from
/// one piece to another get slots in `layout`.
std::vector<Dataflow> split(const Dataflow& flow, int size, FrameLayout& layout);

}  // namespace episweep::jit
