// One period of a forced system, in a time that runs from 0 to 1. The period's length is then a
// parameter like any other.
#pragma once

#include "solve/ode/problem.hpp"
#include "solve/steady/dynamics.hpp"

namespace episweep::solve {

/// The same system with a state for each parameter that its events set. Their values at the start
/// of a period are unknowns of the periodic solution.
Dynamics with_parameters_as_states(Dynamics dynamics);
/// From those parameters to their states.
expr::Substitution states_for_parameters(const Dynamics& dynamics);

/// `problem`, whose rates and events are in the model's time, over one period from `start`.
Problem over_unit_period(Problem problem, double start, const expr::Expr& period);

}  // namespace episweep::solve
