// When a problem with arrays is better solved element by element.
#pragma once

#include "model/settings.hpp"
#include "solve/ode/problem.hpp"

namespace episweep::solve {

/// The same problem with a scalar for each element of its states and probes. Its tables have the
/// same columns.
Problem written_out(const Problem& problem);

/// The problem, written out if it is so small that its states fit in registers, or if it needs the
/// sensitivities of an array of switches. Throws `InputError` if it is too large for the latter.
Problem in_best_form(Problem problem, const model::SolverSettings& settings);

}  // namespace episweep::solve
