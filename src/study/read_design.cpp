#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "study/distributions.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

using sample::Method;

/// Gives each state that is an input a parameter for its initial value.
void add_initial_parameters(Reading& reading) {
  const Value* inputs = reading.document.find("inputs");
  model::Model& model = reading.study.model;
  const expr::Values stated = model::stated_values(model);
  for (model::State& state : model.states) {
    if (inputs == nullptr || inputs->find(state.name) == nullptr) continue;
    // After a mistake there may be no value. Any will do then, but zero would upset `spread`.
    const double value = reading.diagnostics.clean() ? expr::evaluate(state.initial, stated) : 1;
    state.initial = expr::symbol(state.name + "(0)");
    model.parameters.push_back({state.name, state.initial, value, state.unit, state.description});
  }
}

/// An override of a value that every sample replaces would change nothing, unseen.
void warn_if_overridden_in_vain(Reading& reading, const Entry& input) {
  for (const std::string_view section : {"parameters", "states"}) {
    const Value* table = reading.document.find(section);
    const Value* value = table != nullptr ? table->find(input.key) : nullptr;
    if (value != nullptr && value->as<Table>()) value = value->find("value");
    if (value == nullptr || !value->place.source->is_override || input.value.find("spread"))
      continue;
    reading.diagnostics.warn(
        {value->place, fmt::format("'{}' is an input, so samples do not use this value", input.key),
         fmt::format("to change them, set inputs.{}", input.key)});
  }
}

void read_input(Reading& reading, const Entry& entry) {
  Study& study = reading.study;
  reading.names.lookup(entry.key, entry.place, {Kind::parameter, Kind::state});
  check_dataset_name(entry.key, entry.place, {"sample"});
  const auto& parameters = study.model.parameters;
  const auto parameter = std::ranges::find(parameters, entry.key, &model::Parameter::name);
  study.design.inputs.push_back(
      {entry.key, read_distribution(entry, parameter->value, study.design.method)});
  study.input_parameters.push_back(static_cast<int>(parameter - parameters.begin()));
  warn_if_overridden_in_vain(reading, entry);
}

std::vector<sample::Correlation> read_correlations(const Value& value, const Table& inputs) {
  std::vector<std::string> names(inputs.size());
  std::ranges::transform(inputs, names.begin(), &Entry::key);
  const auto refusal = [](const Value& at) {
    return Mistake(at.place, "correlations are a list of lists, each with two inputs and a number",
                   R"(write [["beta", "gamma", 0.5]])");
  };
  if (!value.as<Array>()) throw refusal(value);
  std::vector<sample::Correlation> correlations;
  for (const Value& element : *value.as<Array>()) {
    const Array* triple = element.as<Array>();
    if (triple == nullptr || triple->size() != 3) throw refusal(element);
    correlations.push_back({choice_of((*triple)[0], names, "input"),
                            choice_of((*triple)[1], names, "input"), number_of((*triple)[2])});
  }
  return correlations;
}

void read_design_options(Reading& reading, const Value* table) {
  sample::Design& design = reading.study.design;
  const auto option = [&](std::string_view key, bool applies, const auto& read) {
    reading.optional(table, key, [&](const Value& value) {
      read(value);
      if (applies || reading.entries("inputs").empty()) return;
      reading.diagnostics.warn({value.place, fmt::format("{} has no effect on the design '{}'", key,
                                                         name_of(design.method))});
    });
  };
  const auto small = [](const Value& v) { return static_cast<int>(integer_of(v, 1, 1'000'000)); };
  const Method method = design.method;
  option("samples", method != Method::grid && method != Method::file,
         [&](const Value& v) { design.samples = integer_of(v, 1, sample::max_rows); });
  option("seed", true, [&](const Value& v) {
    design.seed = integer_of(v, 0, std::numeric_limits<std::int64_t>::max());
  });
  option("second_order", method == Method::sobol,
         [&](const Value& v) { design.second_order = truth_of(v); });
  option("levels", method == Method::morris, [&](const Value& v) { design.levels = small(v); });
  option("repeats", method == Method::efast, [&](const Value& v) { design.repeats = small(v); });
  option("path", false, text_of);
  option("correlations", true, [&](const Value& v) {
    design.correlations = read_correlations(v, reading.entries("inputs"));
  });
}

}  // namespace

void read_design(Reading& reading) {
  const Table& inputs = reading.entries("inputs", max_inputs);
  const Value* table = reading.section(
      "design",
      {"method", "samples", "seed", "path", "second_order", "levels", "repeats", "correlations"});
  sample::Design& design = reading.study.design;
  add_initial_parameters(reading);
  if (!inputs.empty() && std::ranges::all_of(inputs, is_axis, &Entry::value))
    design.method = Method::grid;
  if (const Value* method = table != nullptr ? table->find("method") : nullptr) {
    const std::vector<std::string> methods(sample::method_names.begin(),
                                           sample::method_names.end());
    const auto read = [&] {
      design.method = static_cast<Method>(choice_of(*method, methods, "method"));
    };
    if (!reading.diagnostics.attempt(read)) return;
  }
  const bool is_whole = reading.diagnostics.attempt([&] {
    reading.each(inputs, [&](const Entry& entry) { read_input(reading, entry); });
    read_design_options(reading, table);
  });
  if (!is_whole) return;
  if (inputs.empty()) {
    if (table == nullptr) return;
    reading.diagnostics.warn(
        {table->place, "nothing varies, so there is a single run", "add [inputs]"});
    return;
  }

  const Value& anchor = table != nullptr ? *table : *reading.document.find("inputs");
  if (const auto flaw = sample::find_flaw(design)) {
    reading.diagnostics.error(locate(*flaw, anchor));
    return;
  }
  for (const sample::Flaw& doubt : sample::find_doubts(design))
    reading.diagnostics.warn(locate(doubt, anchor));
}

}  // namespace episweep::study
