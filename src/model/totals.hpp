// Models that follow a total in the place of one of its parts, as (S, I, N) does.
#pragma once

#include "model/balance.hpp"
#include "model/signs.hpp"

namespace episweep::model {

/// The same model with a state such as `N - S - I` in the place of each total, so that all its
/// states are compartments. A state counts as a total if it provably never falls below the sum of
/// a population that it has to do with. There is no answer if the model has none.
std::optional<Model> with_totals_resolved(const Model& model, const Balance& balance,
                                          const expr::Region& ranges);

}  // namespace episweep::model
