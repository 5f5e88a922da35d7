#include "episweep/variables.hpp"

#include "study/request.hpp"
#include "study/stored_arrays.hpp"

namespace episweep {
namespace {

Variable variable_of(const Study& study, const std::string& name, const model::Shape& shape) {
  const model::Model& model = study.definition().model;
  Variable variable{name};
  for (const std::string& axis : study::axis_names(model, shape)) {
    const model::Dimension& dimension = model.dimensions[shape[variable.axes.size()]];
    variable.axes.push_back({axis, dimension.labels, dimension.is_counted});
  }
  return variable;
}

std::vector<Variable> variables_of(const Study& study, const std::vector<model::Array>& arrays) {
  std::vector<Variable> variables;
  for (const model::Array& array : arrays)
    variables.push_back(variable_of(study, array.name, array.shape));
  return variables;
}

}  // namespace

std::vector<Variable> parameter_variables(const Study& study) {
  return variables_of(study, whole_parameters(study.definition()));
}

std::vector<Variable> output_variables(const Study& study) {
  return variables_of(study, stored_outputs(study.definition()));
}

Variable trajectory_variable(const Study& study, const std::string& name) {
  const study::Study& definition = study.definition();
  return variable_of(study, name,
                     trajectory_of(definition, definition.scenarios.front(), name).shape);
}

std::vector<double> stated_values(const Study& study) {
  std::vector<double> values;
  for (const model::Parameter& parameter : study.definition().model.parameters)
    values.push_back(parameter.value);
  return values;
}

}  // namespace episweep
