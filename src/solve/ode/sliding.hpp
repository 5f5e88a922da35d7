// Motion along a threshold whose two sides drive the state back to it (Filippov 1988,
// doi:10.1007/978-94-015-7793-9).
#pragma once

#include <optional>

#include "solve/ode/problem.hpp"

namespace episweep::solve {

/// The problem with a boundary layer, thinner than the tolerance, beside each threshold of the
/// states. Across it the rates pass linearly from one side's to the other's, so the solution rests
/// in it with the mixture that keeps it there. That needs the stiff method, but works for several
/// thresholds at once, and where a switch acts on its threshold only through another state.
/// There is no answer without such a threshold.
std::optional<Problem> with_boundary_layers(Problem problem, const model::SolverSettings& settings);

model::SolverSettings settings_within_layers(model::SolverSettings settings);

}  // namespace episweep::solve
