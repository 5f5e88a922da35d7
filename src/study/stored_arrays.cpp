#include "study/stored_arrays.hpp"
#include "study/strata/keys.hpp"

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

std::optional<int> find_element(const Study& study, const std::string& key) try {
  const std::vector<model::Parameter>& parameters = study.model.parameters;
  const auto named = std::ranges::find(parameters, key, &model::Parameter::name);
  if (named != parameters.end()) return static_cast<int>(named - parameters.begin());
  const auto array = std::ranges::find(study.parameter_arrays, base_name(key), &model::Array::name);
  if (array == study.parameter_arrays.end() || !key.ends_with(']')) return std::nullopt;
  const std::vector<expr::Subscript> subscripts = parse_key(key, {}).subscripts;
  if (subscripts.size() != array->shape.size()) return std::nullopt;
  int element = 0;
  for (std::size_t d = 0; d < subscripts.size(); ++d) {
    const model::Dimension& dimension = study.model.dimensions[array->shape[d]];
    const auto place =
        subscripts[d].kind == expr::Subscript::Kind::position
            ? subscripts[d].number - 1
            : std::ranges::find(dimension.labels, subscripts[d].text) - dimension.labels.begin();
    if (place < 0 || place >= dimension.size()) return std::nullopt;
    element = element * dimension.size() + static_cast<int>(place);
  }
  return array->first + element;
} catch (const Diagnostic&) {
  return std::nullopt;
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
