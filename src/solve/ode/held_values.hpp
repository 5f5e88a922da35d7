#pragma once

#include "solve/ode/problem.hpp"

namespace episweep::solve {

/// The problem with a variable in `held` for each parameter that an event sets, and for each count
/// of occurrences. Initial values and the probes' arguments keep the parameter itself, which is the
/// value at the start. A problem that has them already stays as it is.
Problem with_held_values(Problem problem);

}  // namespace episweep::solve
