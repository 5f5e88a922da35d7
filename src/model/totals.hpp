// Models that follow a total in the place of one of its parts, as (S, I, N) does.
#pragma once

#include "model/balance.hpp"
#include "model/signs.hpp"

namespace episweep::model {

/// The same model with each total replaced by a state such as `N - S - I`, so that all its states
/// are compartments. A state is a total if it provably never falls below the sum of a population
/// that it interacts with. Returns nothing if the model has no total.
std::optional<Model> with_totals_resolved(const Model& model, const Balance& balance,
                                          const expr::Region& ranges);

}  // namespace episweep::model
