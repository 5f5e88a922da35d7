#include <algorithm>

#include "study/io/csv.hpp"
#include "study/io/csv_cells.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

/// The names of the inputs. If the study lists none, every parameter and state.
std::vector<std::string> possible_columns(Reading& reading) {
  std::vector<std::string> names;
  const Table& inputs = reading.entries("inputs");
  for (const Entry& entry : inputs) {
    reading.names.lookup(entry.key, entry.place, {Kind::parameter, Kind::state});
    names.push_back(entry.key);
  }
  if (!inputs.empty()) return names;
  for (const auto& parameter : reading.study.model.parameters) names.push_back(parameter.name);
  for (const auto& state : reading.study.model.states) names.push_back(state.name);
  return names;
}

Value as_inputs(const std::vector<Column>& columns, const Place& place) {
  Value inputs{Table(), place};
  for (const Column& column : columns) {
    Array values;
    values.reserve(column.values.size());
    for (const double number : column.values) values.push_back({number});
    Value input{Table(), place};
    input.set("values", {std::move(values), place});
    inputs.set(column.name, std::move(input));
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
  const auto columns = read_csv(open_csv_file(*path), possible_columns(reading), !inputs.empty(),
                                reading.diagnostics);
  if (!method) design->set("method", {std::string("file"), design->place});
  reading.document.set("inputs", as_inputs(columns, path->place));
}

}  // namespace episweep::study
