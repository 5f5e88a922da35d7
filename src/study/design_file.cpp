#include <algorithm>

#include "study/io/csv.hpp"
#include "study/io/csv_cells.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

/// The name of a column, and the key of its input.
using Keys = std::vector<std::pair<std::string, std::string>>;

/// The inputs. If the study lists none, every parameter and state.
Keys possible_columns(Reading& reading) {
  const model::Model& model = reading.study.model;
  Keys keys;
  std::unordered_set<std::string> seen;
  const auto add = [&](const std::string& word, const Place& place) {
    const Selection chosen = select_elements(reading, word, place, {Kind::parameter, Kind::state});
    const model::Shape& shape = chosen.meaning->shape;
    for (const int i : chosen.elements) {
      const std::string name = element_name(model, chosen.name, shape, i);
      if (seen.insert(name).second)
        keys.emplace_back(name, element_key(chosen.name, element_labels(model, shape, i)));
    }
  };
  const Table& inputs = reading.entries("inputs");
  for (const Entry& entry : inputs) add(entry.key, entry.place);
  if (!inputs.empty()) return keys;
  for (const char* section : {"parameters", "states"}) {
    for (const Variable& variable : variables_in(reading.entries(section)))
      add(variable.name, variable.place);
  }
  return keys;
}

Value as_inputs(const std::vector<Column>& columns, const Keys& keys, const Place& place) {
  Value inputs{Table(), place};
  for (const Column& column : columns) {
    Array values;
    values.reserve(column.values.size());
    for (const double number : column.values) values.push_back({number});
    Value input{Table(), place};
    input.set("values", {std::move(values), place});
    inputs.set(std::ranges::find(keys, column.name, &Keys::value_type::first)->second,
               std::move(input));
  }
  return inputs;
}

}  // namespace

void fold_design_file(Reading& reading) {
  Value* design = reading.document.find("design");
  if (design == nullptr) return;
  std::optional<Value> method;
  if (const Value* given = design->find("method")) method = *given;
  if (method && text_of(*method) != "file") return;

  const Table& inputs = reading.entries("inputs");
  const std::optional<Value> path = design->take("path");
  if (!path) {
    const auto has_values = [](const Entry& input) {
      return input.value.find("values") != nullptr;
    };
    if (!method || (!inputs.empty() && std::ranges::all_of(inputs, has_values))) return;
    throw Diagnostic(method->place, "the design 'file' needs a path", "add path = \"design.csv\"");
  }
  const Keys keys = possible_columns(reading);
  std::vector<std::string> names;
  for (const auto& [name, key] : keys) names.push_back(name);
  const auto columns = read_csv(open_csv_file(*path), names, !inputs.empty(), reading.diagnostics);
  if (!method) design->set("method", {std::string("file"), design->place});
  reading.document.set("inputs", as_inputs(columns, keys, path->place));
}

}  // namespace episweep::study
