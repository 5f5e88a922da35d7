#include "study/fitted_text.hpp"

#include <algorithm>

#include "study/io/document.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

std::string key_of_input(const Study& study, const std::string& input) {
  const std::string name(base_name(input));
  const auto array = std::ranges::find(study.parameter_arrays, name, &model::Array::name);
  const auto state = std::ranges::find(study.model.states, name, &model::State::name);
  const model::Shape shape = state != study.model.states.end()       ? state->shape
                             : array != study.parameter_arrays.end() ? array->shape
                                                                     : model::Shape();
  const std::vector<std::string> elements = element_names(study.model, name, shape);
  const auto place = static_cast<int>(std::ranges::find(elements, input) - elements.begin());
  return element_key(name, element_labels(study.model, shape, place));
}

}  // namespace

std::string text_with_inputs(const Study& study, const std::vector<double>& values,
                             const model::SolverSettings& solver) {
  Value document = parse_toml(std::make_shared<const Source>(Source{study.name, study.text}));
  const auto set = [&](const std::string& section, const std::string& key, Value value) {
    if (document.find(section) == nullptr) document.set(section, {Table()});
    document.find(section)->set(key, std::move(value));
  };
  for (const char* section : {"inputs", "design"}) document.set(section, {Table()});
  for (std::size_t i = 0; i < values.size(); ++i) {
    Value input{Table()};
    input.set("values", {Array(1, Value{values[i]})});
    set("inputs", key_of_input(study, study.design.inputs[i].name), std::move(input));
  }
  set("design", "method", {std::string("file")});
  set("store", "predictions", {true});
  if (Value* analysis = document.find("analysis")) {
    for (const char* key : {"over_time", "samples"}) analysis->take(key);
  }
  if (solver.rtol != study.solver.rtol) set("solver", "rtol", {solver.rtol});
  if (solver.atol != study.solver.atol) set("solver", "atol", {solver.atol});
  return write_document(document);
}

}  // namespace episweep::study
