#pragma once

#include "solve/ode/switches.hpp"

namespace episweep::solve {

/// Adds code that finds when the next timed switch leaves its mode, for the lanes `where`. The
/// result lies between `soon` and `end`. It may be early, which costs a step, but is never late by
/// more than `resolution`.
Expr next_switch_time(jit::Code& code, const Switches& switches, Expr where, Expr soon, Expr end,
                      Expr resolution);

}  // namespace episweep::solve
