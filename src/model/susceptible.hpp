#pragma once

#include "model/infection_split.hpp"

namespace episweep::model {

/// The initial values, with those who start infected put back into the state that they were in
/// before. Of several, it is the one most at risk at the stated values. A state that nobody moves
/// into, such as the pathogen in a water supply, has none; nor has one whose susceptibles are
/// written as N - I - R, since they take up the difference by themselves.
Vector start_without_infection(const Model& model, const InfectionSplit& split,
                               const Vector& new_infections);

/// For each infected state that has one, that state.
std::map<int, int> origins_of_infected(const Model& model, const InfectionSplit& split,
                                       const Vector& new_infections);

}  // namespace episweep::model
