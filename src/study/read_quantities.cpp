// [states], [parameters] and [definitions].
#include <fmt/format.h>

#include <cmath>

#include "expr/incidence.hpp"
#include "study/strata/arrays.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

Notes read_notes(Reading& reading, const Variable& variable) {
  Notes notes;
  for (const Entry* entry : variable.entries) {
    const Value& value = entry->value;
    if (!value.as<Table>() || value.find("entries")) continue;
    check_keys(value, {"value", "unit", "description"}, fmt::format("for '{}'", entry->key),
               reading.diagnostics);
    reading.optional(&value, "unit", [&](const Value& v) { notes.unit = text_of(v); });
    reading.optional(&value, "description",
                     [&](const Value& v) { notes.description = text_of(v); });
    required(value, "value", "1.0");
  }
  return notes;
}

void read_parameter(Reading& reading, const Variable& variable) {
  const Meaning& meaning = *reading.names.find(variable.name);
  const Notes notes = read_notes(reading, variable);
  const std::vector<double> values =
      values_of(read_array(reading, variable, meaning,
                           parse_constant(reading.names, "a parameter", variable.name))
                    .value,
                meaning.value.size());
  require_finite(reading, variable, meaning, values, "");
  for (int i = 0; i < meaning.value.size(); ++i) {
    model::Parameter& parameter = reading.study.model.parameters[meaning.index + i];
    parameter.value = values[i];
    parameter.unit = notes.unit;
    parameter.description = notes.description;
  }
}

/// Definitions and series may use each other.
void read_definitions(Reading& reading) {
  std::vector<Variable> variables = variables_in(reading.entries("definitions"));
  for (Variable& series : variables_in(reading.entries("series"))) {
    series.is_series = true;
    variables.push_back(std::move(series));
  }
  bool may_have_incidence = false;  // Spares other studies a walk through every definition.
  for (const Entry& entry : reading.entries("definitions"))
    may_have_incidence |= write_value(entry.value).find("incidence") != std::string::npos;
  for (const int i : dependency_order(variables, reading.diagnostics)) {
    reading.diagnostics.attempt([&] {
      if (variables[i].is_series) return read_series(reading, variables[i]);
      Meaning& meaning = *reading.names.find(variables[i].name);
      const Notes notes = read_notes(reading, variables[i]);
      if (!notes.unit.empty() || !notes.description.empty())
        reading.study.definition_notes[variables[i].name] = notes;
      const double* number = plain_value(variables[i].entries.front()->value).as<double>();
      const bool is_infinite_or_nan =
          number != nullptr && !std::isfinite(*number) && meaning.shape.empty();
      meaning.value =
          is_infinite_or_nan
              ? *number
              : read_array(reading, variables[i], meaning, parse_observable(reading.names)).value;
      meaning.has_incidence = may_have_incidence && has_incidence(meaning.value);
      reading.study.model.definitions[i].value = meaning.value;
    });
  }
}

void read_initial_values(Reading& reading) {
  const bool can_evaluate = reading.diagnostics.clean();
  const std::vector<Variable> variables = variables_in(reading.entries("states"));
  for (const Variable& variable : variables) {
    reading.diagnostics.attempt([&] {
      const Meaning& meaning = *reading.names.find(variable.name);
      model::State& state = reading.study.model.states[meaning.index];
      const Notes notes = read_notes(reading, variable);
      state.unit = notes.unit;
      state.description = notes.description;
      state.initial =
          read_array(reading, variable, meaning, parse_fixed(reading.names, "an initial value"))
              .value;
    });
  }
  if (!can_evaluate) return;
  require_acyclic_start(reading, reading.study.model);
  const model::StatedPoint stated(reading.study.model);
  for (const Variable& variable : variables) {
    reading.diagnostics.attempt([&] {
      const Meaning& meaning = *reading.names.find(variable.name);
      const model::State& state = reading.study.model.states[meaning.index];
      require_finite(reading, variable, meaning, stated(state.initial, state.symbol.size()),
                     " at the parameters' values");
    });
  }
}

}  // namespace

Meaning& declare_variable(Reading& reading, const Variable& variable, Kind kind, int index,
                          double room) {
  const model::Shape shape = declared_shape(variable, reading.names.dimensions);
  const double size = reading.names.dimensions.size_of(shape);
  if (size > room || shape.size() > max_indices / 2) {
    throw Diagnostic(variable.place,
                     size > room ? fmt::format("'{}' has {:.6g} elements, which is past the limit: "
                                               "there is room for {:.7g} more",
                                               variable.name, size, room)
                                 : fmt::format("'{}' has more dimensions than the limit of {}",
                                               variable.name, max_indices / 2),
                     "use fewer or smaller dimensions");
  }
  return reading.names.declare(variable.name, variable.place, kind, index, shape);
}

void declare_names(Reading& reading) {
  model::Model& model = reading.study.model;
  const auto declare = [&](const Table& table, const auto& add) {
    for (const Variable& variable : variables_in(table))
      reading.diagnostics.attempt([&] { add(variable); });
  };
  const Table& states = reading.entries("states", max_states);
  const bool is_declared = reading.diagnostics.attempt([&] {
    constexpr double largest_sparse_array = 0x1p62;  // Its positions have 64 bits.
    declare(reading.entries("data"), [&](const Variable& v) {
      declare_variable(reading, v, Kind::data, 0, largest_sparse_array);
    });
    int room = max_elements;
    declare(states, [&](const Variable& v) {
      const Meaning& meaning =
          declare_variable(reading, v, Kind::state, std::ssize(model.states), room);
      model.states.push_back({.name = v.name, .symbol = meaning.value, .shape = meaning.shape});
      room -= meaning.value.size();
    });
    declare(reading.entries("parameters"), [&](const Variable& v) {
      const int first = static_cast<int>(model.parameters.size());
      const Meaning& meaning =
          declare_variable(reading, v, Kind::parameter, first, max_listed_elements - first);
      for (int i = 0; std::string & name : element_names(model, v.name, meaning.shape))
        model.parameters.push_back({std::move(name), element(meaning.value, i++)});
      if (!meaning.shape.empty())
        reading.study.parameter_arrays.push_back({v.name, meaning.shape, first});
    });
    declare(reading.entries("series"), [&](const Variable& v) {
      declare_variable(reading, v, Kind::series, 0, max_series_values);
    });
    declare(reading.entries("definitions"), [&](const Variable& v) {
      const Meaning& meaning = declare_variable(reading, v, Kind::definition,
                                                std::ssize(model.definitions), max_elements);
      model.definitions.push_back({v.name, meaning.value, meaning.shape});
    });
  });
  // From here on, a state's or a definition's place among its variables is its place in the model.
  if (!is_declared) reading.diagnostics.stop_unless_clean();
}

void read_quantities(Reading& reading) {
  for (const Variable& variable : variables_in(reading.entries("parameters")))
    reading.diagnostics.attempt([&] { read_parameter(reading, variable); });
  read_definitions(reading);
  read_initial_values(reading);
}

}  // namespace episweep::study
