#pragma once

#include "model/accounts.hpp"
#include "model/balance.hpp"
#include "model/next_generation.hpp"

namespace episweep::model {

/// The gains in the total, each with what it looks like. `parts` is null without `[r0]`.
std::vector<Leftover> find_leftovers(Accounts& accounts, const std::vector<Population>& populations,
                                     const NextGeneration* parts);

}  // namespace episweep::model
