// A model with strata, as it would be typed without them.
#pragma once

#include <string_view>

#include "model/model.hpp"

namespace episweep::model {

/// The algebra on a model, and its dense matrices, take seconds at this size.
inline constexpr int most_written_states = 2'000;

/// Throws `InputError`, which names the `purpose`, if so many states cannot be written out.
void require_writable(int states, std::string_view purpose);

/// A state, a flow, a definition and a probe for each element, and a symbol for each parameter.
/// Parameters and outputs keep their places. A model without strata stays as it is.
Model written_out(const Model& model, double start, std::string_view purpose);

/// From the states and parameters of `scalar`, which is `model` written out, to their elements.
expr::Substitution elements_for(const Model& scalar, const Model& model);

/// The places of the elements of the `chosen` arrays, among those of all `arrays`.
std::vector<int> element_places(const Vector& arrays, const std::vector<int>& chosen);

/// For a place among all elements: the state, and which of its elements it is.
std::pair<int, int> state_of(const Model& model, int place);
std::string state_name(const Model& model, int place);

}  // namespace episweep::model
