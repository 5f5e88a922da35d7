#pragma once

#include "jit/code.hpp"
#include "solve/lane.hpp"

namespace episweep::solve {

inline constexpr int longest_sprint = 1024;

/// Adds code that takes many fixed steps of RK4 with no bookkeeping between them, in the
/// lanes that have so many before anything is due. Where a state goes astray they are not kept,
/// and single steps find the place.
void sprint(jit::Code& code, const Problem& problem, const System& system, const Lane& lane,
            double dt);

}  // namespace episweep::solve
