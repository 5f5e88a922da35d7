// A study's parameters, inputs and outputs by name: arrays whole, and the rest one by one.
#pragma once

#include "study/study.hpp"

namespace episweep::study {

/// A scalar has an empty shape.
std::vector<model::Array> whole_parameters(const Study& study);
std::vector<model::Array> stored_inputs(const Study& study);
std::vector<model::Array> stored_outputs(const Study& study);
/// Those of the outputs that have local indices. `first` counts among `Analysis::local`.
std::vector<model::Array> stored_local_indices(const Study& study);
/// The parameter that a key such as `gamma['old']` or `gamma[3]` names, if it is an element.
std::optional<int> find_element(const Study& study, const std::string& key);

const model::Shape& trajectory_shape(const Study& study, const std::string& name);

/// The axis of each dimension. One that is there a second time gets `_2`, and so on.
std::vector<std::string> axis_names(const model::Model& model, const model::Shape& shape);

}  // namespace episweep::study
