#pragma once

#include "solve/ode/problem.hpp"

namespace episweep::solve {

/// The condition that a run needs a series beyond its limits at this moment. Limits that no run can
/// reach are left out, so that they cost nothing.
expr::Expr exceeds_series_limit(const Problem& problem);

}  // namespace episweep::solve
