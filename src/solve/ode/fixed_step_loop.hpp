#pragma once

#include "jit/code.hpp"
#include "solve/ode/lane.hpp"
#include "solve/ode/observer.hpp"

namespace episweep::solve {

/// Long enough to hide the loop's own cost, and short enough to repeat if a state turns invalid.
inline constexpr int longest_fixed_step_loop = 1024;

/// How many steps one round of the loop takes.
int steps_per_round(const System& system);

/// Adds code that takes many fixed steps of RK4 with no bookkeeping between them, in the
/// lanes that have so many before anything is due. Where a state turns invalid, or an observer has
/// something to find, they are not kept, and single steps find the place.
/// It returns the lanes that must sit out the ordinary step of this turn.
Expr add_fixed_step_loop(jit::Code& code, const Problem& problem, const System& system,
                         const Observers& observers, const Lane& lane, double dt);

}  // namespace episweep::solve
