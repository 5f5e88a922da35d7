#include "study/stored_arrays.hpp"

#include <algorithm>

namespace episweep::study {
namespace {

std::vector<model::Array> with_scalars(const model::Model& model,
                                       const std::vector<model::Array>& arrays,
                                       const auto& elements) {
  std::vector<model::Array> all;
  auto array = arrays.begin();
  for (int i = 0; i < std::ssize(elements); i += size_of(model, all.back().shape))
    all.push_back(array != arrays.end() && array->first == i
                      ? *array++
                      : model::Array{elements[i].name, {}, i});
  return all;
}

}  // namespace

std::vector<model::Array> whole_parameters(const Study& study) {
  return with_scalars(study.model, study.parameter_arrays, study.model.parameters);
}

std::vector<model::Array> stored_inputs(const Study& study) {
  return with_scalars(study.model, study.input_arrays, study.design.inputs);
}

std::vector<model::Array> stored_outputs(const Study& study) {
  return with_scalars(study.model, study.output_arrays, study.model.outputs);
}

std::vector<model::Array> stored_local_indices(const Study& study) {
  const std::vector<model::Array> outputs = stored_outputs(study);
  std::vector<model::Array> chosen;
  for (int i = 0; i < std::ssize(study.analysis.local);
       i += size_of(study.model, chosen.back().shape)) {
    chosen.push_back(
        *std::ranges::lower_bound(outputs, study.analysis.local[i], {}, &model::Array::first));
    chosen.back().first = i;
  }
  return chosen;
}

const model::Shape& trajectory_shape(const Study& study, const std::string& name) {
  return std::ranges::find(study.scenarios.front().trajectories, name, &model::Named::name)->shape;
}

std::vector<std::string> axis_names(const model::Model& model, const model::Shape& shape) {
  std::vector<std::string> names;
  for (auto dimension = shape.begin(); dimension != shape.end(); ++dimension) {
    std::string& name = names.emplace_back(model.dimensions[*dimension].name);
    const auto earlier = std::count(shape.begin(), dimension, *dimension);
    if (earlier == 0) continue;
    name += "_" + std::to_string(earlier + 1);
    while (std::ranges::count(model.dimensions, name, &model::Dimension::name) > 0) name += "_";
  }
  return names;
}

}  // namespace episweep::study
