#pragma once

#include "model/next_generation.hpp"

namespace episweep::model {

/// For each infected state, the uninfected one that its members were in before they were infected.
/// Of several, it is the one most at risk at the stated values. A state that nobody moves into,
/// such as the pathogen in a water supply, has none. `parts` needs its states and new infections.
std::vector<std::optional<int>> susceptible_origins(const Model& model, const NextGeneration& parts,
                                                    double start);

}  // namespace episweep::model
