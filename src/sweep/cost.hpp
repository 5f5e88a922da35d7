// What a run would do and cost.
#pragma once

#include "episweep/types/run.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

/// As `episweep::estimate_cost`.
RunCost estimate_cost(const study::Study& study, const RunOptions& options);

}  // namespace episweep::sweep
