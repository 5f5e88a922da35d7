// Finds the first point in a step at which a comparison of the states changes.
#pragma once

#include "solve/ode/dense_output.hpp"

namespace episweep::solve {

/// Ends the step just past that point in the lanes `where`, and returns those that have one.
/// Interval arithmetic on the dense output divides the step into pieces in which each guard is
/// monotonic or clear of its threshold. So a change is found even if it is undone within the step.
Expr cut_at_first_change(jit::Code& code, const DenseOutput& dense, const Switches& switches,
                         Expr where);

}  // namespace episweep::solve
