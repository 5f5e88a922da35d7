#pragma once

#include "model/balance.hpp"
#include "model/next_generation.hpp"
#include "model/term_balance.hpp"

namespace episweep::model {

/// The gains in the total, each with what it looks like. `parts` is null without `[r0]`.
std::vector<UnmatchedInflow> find_unmatched_inflows(TermBalance& ode_terms,
                                                    const std::vector<Population>& populations,
                                                    const NextGeneration* parts);

}  // namespace episweep::model
