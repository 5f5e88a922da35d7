#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>

#include "study/distributions.hpp"
#include "study/read_input_sets.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

using sample::Method;

/// Gives the states, or their elements, that are inputs a parameter for the initial value.
void add_initial_parameters(Reading& reading, const std::vector<std::string>& inputs) {
  model::Model& model = reading.study.model;
  const model::StatedPoint stated(model);
  const std::set<std::string> listed(inputs.begin(), inputs.end());
  for (model::State& state : model.states) {
    if (std::ranges::count(inputs, state.name, base_name) == 0) continue;
    const std::vector<std::string> names = element_names(model, state.name, state.shape);
    const int size = state.symbol.size();
    std::vector<int> chosen;
    for (int i = 0; i < size; ++i) {
      if (listed.contains(names[i])) chosen.push_back(i);
    }
    if (chosen.empty()) continue;
    // After an error there may be no value. Then 1 is used, since `spread` refuses zero.
    const auto values =
        reading.diagnostics.clean() ? stated(state.initial, size) : std::vector(size, 1.0);
    const expr::Expr symbol = expr::symbol(state.name + "(0)", static_cast<int>(chosen.size()));
    state.initial = overwritten(state.initial, size, chosen, symbol);
    for (int k = 0; const int i : chosen)
      model.parameters.push_back(
          {names[i], element(symbol, k++), values[i], state.unit, state.description});
  }
}

/// `value` with the names of its elements in the place of each word for an array of inputs.
Value with_element_names(Reading& reading, Value value) {
  const auto names_for = [&](const Value& word) {
    const auto* text = word.as<std::string>();
    const Meaning* meaning = text != nullptr ? reading.names.find(base_name(*text)) : nullptr;
    if (meaning == nullptr || meaning->shape.empty())
      return Array{with_element_names(reading, word)};
    const Selection chosen =
        select_elements(reading, *text, word.place, {Kind::parameter, Kind::state});
    Array names;
    for (const int i : chosen.elements)
      names.push_back(
          {element_name(reading.study.model, chosen.name, meaning->shape, i), word.place});
    return names;
  };
  if (Array* list = value.as<Array>()) {
    for (const Value& word : std::exchange(*list, {}))
      std::ranges::move(names_for(word), std::back_inserter(*list));
  } else if (Table* table = value.as<Table>()) {
    for (Entry& entry : *table) {
      const Array names = names_for(entry.value);
      entry.value = names.size() == 1 ? names.front() : Value{names, entry.value.place};
    }
  }
  return value;
}

/// Finds the arrays of which every element is an input, in their order.
void find_input_arrays(Reading& reading) {
  const std::vector<sample::Input>& inputs = reading.study.design.inputs;
  for (int first = 0; first < std::ssize(inputs); ++first) {
    const std::string name(base_name(inputs[first].name));
    const model::Shape& shape = reading.names.find(name)->shape;
    const int size = size_of(reading.study.model, shape);
    bool is_whole = !shape.empty() && first + size <= std::ssize(inputs);
    for (int i = 0; is_whole && i < size; ++i)
      is_whole = inputs[first + i].name == element_name(reading.study.model, name, shape, i);
    if (is_whole) {
      reading.study.input_arrays.push_back({name, shape, first});
      first += size - 1;
    } else {
      check_element_dataset(inputs[first].name, reading.names.find(name)->place);
    }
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
  reading.names.lookup(base_name(name), place, {Kind::parameter, Kind::state});
  const auto& parameters = reading.study.model.parameters;
  const auto found = std::ranges::find(parameters, name, &model::Parameter::name);
  if (found == parameters.end())
    throw Diagnostic(place, fmt::format("'{}' is not an array", base_name(name)));
  return static_cast<int>(found - parameters.begin());
}

void read_input(Reading& reading, const Entry& entry) {
  Study& study = reading.study;
  const int parameter = parameter_of_input(reading, entry.key, entry.place);
  study.design.inputs.push_back(
      {entry.key,
       read_distribution(entry, study.model.parameters[parameter].value, study.design.method)});
  study.input_parameters.push_back(parameter);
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
  const Table& listed = reading.entries("inputs", max_inputs);
  std::vector<ElementEntry> inputs;
  const bool has_all_inputs = reading.diagnostics.attempt(
      [&] { inputs = entries_by_element(reading, listed, {Kind::parameter, Kind::state}); });
  if (inputs.size() > max_inputs)
    throw Diagnostic(inputs[max_inputs].place,
                     fmt::format("there are more inputs than the limit of {}", max_inputs));

  const Value* table =
      reading.section("design", {"method", "samples", "seed", "path", "second_order", "levels",
                                 "repeats", "correlations", "groups", "shares"});
  Value by_element;
  if (table != nullptr) {
    table = &(by_element = *table);
    for (const char* key : {"correlations", "groups", "shares"}) {
      if (Value* names = by_element.find(key)) *names = with_element_names(reading, *names);
    }
  }
  sample::Design& design = reading.study.design;
  const Value* given_shares = table != nullptr ? table->find("shares") : nullptr;
  const auto shares =
      given_shares != nullptr ? names_of_shares(*given_shares) : std::vector<std::string>();
  std::vector<std::string> names(inputs.size());
  std::ranges::transform(inputs, names.begin(), &Entry::key);
  for (const std::string& name : shares) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  add_initial_parameters(reading, names);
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
    for (const Entry& entry : inputs)
      reading.diagnostics.attempt([&] { read_input(reading, entry); });
    for (const Entry& entry : listed) warn_of_unused_override(reading, entry);
    read_design_options(reading, table, names);
  });
  if (!is_valid || !has_all_inputs) return;
  find_input_arrays(reading);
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
