#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "study/distributions.hpp"
#include "study/read_input_sets.hpp"
#include "study/reading.hpp"

namespace episweep::study {
namespace {

using sample::Method;

/// Gives each state that is an input a parameter for its initial value.
void add_initial_parameters(Reading& reading, const std::vector<std::string>& shares) {
  const Value* inputs = reading.document.find("inputs");
  model::Model& model = reading.study.model;
  const expr::Values stated = model::stated_values(model);
  for (model::State& state : model.states) {
    const bool is_listed = inputs != nullptr && inputs->find(state.name) != nullptr;
    if (!is_listed && std::ranges::count(shares, state.name) == 0) continue;
    // After an error there may be no value. Then 1 is used, since `spread` refuses zero.
    const double value = reading.diagnostics.clean() ? expr::evaluate(state.initial, stated) : 1;
    state.initial = expr::symbol(state.name + "(0)");
    model.parameters.push_back({state.name, state.initial, value, state.unit, state.description});
  }
}

/// Warns of an override that has no effect, because every sample replaces the value.
void warn_of_unused_override(Reading& reading, const Entry& input) {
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

/// The index of the parameter that an input of this name sets.
int parameter_of_input(Reading& reading, const std::string& name, const Place& place) {
  reading.names.lookup(name, place, {Kind::parameter, Kind::state});
  check_dataset_name(name, place, {"sample"});
  const auto& parameters = reading.study.model.parameters;
  return static_cast<int>(std::ranges::find(parameters, name, &model::Parameter::name) -
                          parameters.begin());
}

void read_input(Reading& reading, const Entry& entry) {
  Study& study = reading.study;
  const int parameter = parameter_of_input(reading, entry.key, entry.place);
  study.design.inputs.push_back(
      {entry.key,
       read_distribution(entry, study.model.parameters[parameter].value, study.design.method)});
  study.input_parameters.push_back(parameter);
  warn_of_unused_override(reading, entry);
}

int add_share(Reading& reading, const Value& name, const sample::Distribution& marginal) {
  std::vector<sample::Input>& inputs = reading.study.design.inputs;
  const auto listed = std::ranges::find(inputs, text_of(name), &sample::Input::name);
  if (listed != inputs.end()) {
    reading.diagnostics.warn(
        {name.place,
         fmt::format("'{}' is a share, so its entry in [inputs] is not used", listed->name),
         "remove that entry"});
    listed->distribution = marginal;
    return static_cast<int>(listed - inputs.begin());
  }
  if (inputs.size() >= max_inputs)
    throw Diagnostic(name.place,
                     fmt::format("there are more inputs than the limit of {}", max_inputs));
  reading.study.input_parameters.push_back(parameter_of_input(reading, text_of(name), name.place));
  inputs.push_back({text_of(name), marginal});
  return static_cast<int>(inputs.size()) - 1;
}

std::vector<sample::Correlation> read_correlations(const Value& value,
                                                   const std::vector<std::string>& names) {
  const auto refusal = [](const Value& at) {
    return Diagnostic(at.place,
                      "correlations are a list of lists, each with two inputs and a number",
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

/// `names` are those of the inputs.
void read_design_options(Reading& reading, const Value* table,
                         const std::vector<std::string>& names) {
  sample::Design& design = reading.study.design;
  const auto option = [&](std::string_view key, bool applies, const auto& read) {
    reading.optional(table, key, [&](const Value& value) {
      read(value);
      if (applies || names.empty()) return;
      reading.diagnostics.warn({value.place, fmt::format("{} has no effect on the design '{}'", key,
                                                         name_of(design.method))});
    });
  };
  constexpr int max_count = 1'000'000;  // Far above any useful value, and it fits in an int.
  const auto small = [](const Value& v) { return static_cast<int>(integer_of(v, 1, max_count)); };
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
  option("correlations", true,
         [&](const Value& v) { design.correlations = read_correlations(v, names); });
  option("groups", method == Method::sobol || method == Method::morris,
         [&](const Value& v) { design.groups = read_groups(v, names); });
  reading.optional(table, "shares", [&](const Value& v) {
    design.shares =
        read_shares(v, reading.diagnostics, std::bind_front(add_share, std::ref(reading)));
  });
}

}  // namespace

void read_design(Reading& reading) {
  const Table& inputs = reading.entries("inputs", max_inputs);
  const Value* table =
      reading.section("design", {"method", "samples", "seed", "path", "second_order", "levels",
                                 "repeats", "correlations", "groups", "shares"});
  sample::Design& design = reading.study.design;
  const Value* given_shares = table != nullptr ? table->find("shares") : nullptr;
  const auto shares =
      given_shares != nullptr ? names_of_shares(*given_shares) : std::vector<std::string>();
  std::vector<std::string> names(inputs.size());
  std::ranges::transform(inputs, names.begin(), &Entry::key);
  for (const std::string& name : shares) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  add_initial_parameters(reading, shares);
  if (!inputs.empty() && shares.empty() && std::ranges::all_of(inputs, is_axis, &Entry::value))
    design.method = Method::grid;
  if (const Value* method = table != nullptr ? table->find("method") : nullptr) {
    const std::vector<std::string> methods(sample::method_names.begin(),
                                           sample::method_names.end());
    const auto read = [&] {
      design.method = static_cast<Method>(choice_of(*method, methods, "method"));
    };
    if (!reading.diagnostics.attempt(read)) return;
  }
  const bool is_valid = reading.diagnostics.attempt([&] {
    reading.each(inputs, [&](const Entry& entry) { read_input(reading, entry); });
    read_design_options(reading, table, names);
  });
  if (!is_valid) return;
  if (names.empty()) {
    if (table == nullptr) return;
    reading.diagnostics.warn(
        {table->place, "nothing varies, so there is a single run", "add [inputs]"});
    return;
  }

  const Value& anchor = table != nullptr ? *table : *reading.document.find("inputs");
  if (const auto error = sample::validate(design)) {
    reading.diagnostics.error(locate(*error, anchor));
    return;
  }
  for (const sample::KeyDiagnostic& warning : sample::warnings_on(design))
    reading.diagnostics.warn(locate(warning, anchor));
}

}  // namespace episweep::study
