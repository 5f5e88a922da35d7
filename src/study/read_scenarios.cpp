#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "study/read_events.hpp"
#include "study/reading.hpp"
#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// What a scenario changes.
struct Changes {
  std::map<int, double> numbers;  ///< By the parameter.
  expr::Substitution parameters;
  std::map<int, Expr> initial_values;  ///< By the state.
  std::map<std::string, Meaning> data;
  model::Events events;  ///< All of them.
};

void change_parameter(Reading& reading, const Variable& variable, const Meaning& meaning,
                      Changes& changes) {
  const auto [e, is_given] =
      read_array(reading, variable, meaning, parse_with(reading.names.in_rates()));
  const int size = meaning.value.size();
  if (is_known(e)) {
    require_finite(reading, variable, meaning, values_of(e, size), "");
    for (int i = 0; i < size; ++i) {
      if (value_at(is_given, i) != 0) changes.numbers[meaning.index + i] = value_at(e, i);
    }
    return;
  }
  if (!reading.study.time && reading.diagnostics.clean() && expr::depends_on(e, {expr::time()}))
    reading.diagnostics.warn(
        {variable.entries.front()->value.place, "there is no [time], so t is 0 here"});
  if (std::ranges::count(targets_of(changes.events), meaning.value) > 0 &&
      (reading.names.has_state(e) || expr::depends_on(e, {expr::time()}))) {
    throw Diagnostic(variable.entries.front()->value.place,
                     fmt::format("an event sets '{}', so it cannot also follow time or the states",
                                 variable.name),
                     "give this formula to a new parameter that multiplies it");
  }
  changes.parameters[meaning.value] = select(is_given, e, meaning.value);
}

void change_state(Reading& reading, const Variable& variable, const Meaning& meaning,
                  Changes& changes) {
  const model::Model& model = reading.study.model;
  const model::State& state = model.states[meaning.index];
  const auto [e, is_given] = read_array(
      reading, variable, meaning, parse_fixed(reading.names, "an initial value", variable.name));
  // A number for an element that is an input replaces its samples.
  std::vector<double> is_changed = values_of(is_given, state.symbol.size());
  if (is_known(e)) {
    const std::vector<std::string> names = element_names(model, state.name, state.shape);
    for (const int input : reading.study.input_parameters) {
      const auto i =
          static_cast<int>(std::ranges::find(names, model.parameters[input].name) - names.begin());
      if (i < std::ssize(names) && std::exchange(is_changed[i], 0) != 0)
        changes.numbers[input] = value_at(e, i);
    }
  }
  const Expr initial =
      select(expr::data(is_changed), substitute(e, {{state.symbol, state.initial}}), state.initial);
  if (initial != state.initial) changes.initial_values[meaning.index] = initial;
}

void read_change(Reading& reading, const Variable& variable, Changes& changes) {
  const Meaning* meaning = reading.names.find(variable.name);
  if (meaning != nullptr && meaning->kind == Kind::data) {
    changes.data.emplace(variable.name, with_data(reading, variable, *meaning));
    return;
  }
  if (reading.names.is_series(variable.name)) {
    changes.data.emplace(variable.name, with_series(reading, variable, *meaning));
    return;
  }
  meaning = &reading.names.lookup(variable.name, variable.place, {Kind::parameter, Kind::state});
  (meaning->kind == Kind::parameter ? change_parameter : change_state)(reading, variable, *meaning,
                                                                       changes);
}

Changes read_changes(Reading& reading, const Entry& scenario) {
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7F; };
  const std::string& name = scenario.key;
  if (name.empty() || name.size() > max_name_bytes || std::ranges::any_of(name, is_control)) {
    throw Diagnostic(scenario.place,
                     fmt::format("a scenario's name is one line of 1 to {} bytes", max_name_bytes),
                     "write one such as [scenarios.lockdown]");
  }
  if (!scenario.value.as<Table>()) {
    throw Diagnostic(scenario.place, fmt::format("'{}' is outside any scenario", name),
                     "put it under a heading such as [scenarios.lockdown]");
  }
  Changes changes{.events = events_of_scenario(reading, scenario.value)};
  for (const Variable& variable : variables_in(table_of(scenario.value))) {
    if (variable.name == "events" && reading.names.find("events") == nullptr) continue;
    reading.diagnostics.attempt([&] { read_change(reading, variable, changes); });
  }
  return changes;
}

void add_goals(const Objective& objective, std::vector<model::Named>& outputs) {
  outputs.push_back({objective.text, objective.value});
  for (const Constraint& constraint : objective.constraints) {
    outputs.push_back({constraint.text, constraint.value});
    outputs.push_back({constraint.text, constraint.limit});
  }
}

Scenario make_scenario(Reading& reading, const std::string& name, const Changes& changes) {
  const Study& study = reading.study;
  Scenario scenario{name, study.model};
  model::Model& model = scenario.model;
  for (const auto& [parameter, number] : changes.numbers) {
    model.parameters[parameter].value = number;
    scenario.fixed.push_back(parameter);
  }
  for (const auto& [state, value] : changes.initial_values) model.states[state].initial = value;
  model.events = changes.events;
  scenario.changes = changes.parameters;
  const expr::Substitution expressions = with_targets_marked(changes.parameters, model.events);
  if (study.objective) add_goals(*study.objective, model.outputs);
  if (!expressions.empty()) model = model::rewritten(model, expressions, start_time(study));
  scenario.goals.assign(model.outputs.begin() + std::ssize(study.model.outputs),
                        model.outputs.end());
  model.outputs.resize(study.model.outputs.size());

  scenario.trajectories = reading.stored;
  for (model::Named& stored : scenario.trajectories)
    stored.value = substitute(stored.value, expressions);
  for (const expr::Vector& arguments : reading.observed)
    scenario.observed.push_back(substitute(arguments, expressions));
  return scenario;
}

/// Data is folded into the formulas as they are read, so the study is read again with the new data.
Scenario scenario_with_data(const Reading& reading, Entry scenario, const Changes& changes) {
  Reading again{.document = reading.document, .changed_data = changes.data};
  std::erase_if(*scenario.value.as<Table>(), [&](const Entry& entry) {
    return changes.data.contains(std::string(base_name(entry.key)));
  });
  again.document.set("scenarios", {Table{scenario}, scenario.place});
  read_tables(again);
  again.diagnostics.stop_unless_clean();
  return std::move(again.study.scenarios.front());
}

}  // namespace

void read_scenarios(Reading& reading) {
  const Table& table = reading.entries("scenarios", max_scenarios);
  std::vector<Changes> all;
  reading.each(table, [&](const Entry& entry) { all.push_back(read_changes(reading, entry)); });
  if (!reading.diagnostics.clean()) return;

  if (table.empty())
    reading.study.scenarios.push_back(
        make_scenario(reading, "baseline", {.events = reading.study.model.events}));
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto first_alike = std::ranges::find_if(all, [&](const Changes& other) {
      return &other == &all[i] ||
             (other.data.empty() && all[i].data.empty() && other.parameters == all[i].parameters &&
              other.initial_values == all[i].initial_values && other.events == all[i].events);
    });
    reading.study.scenarios.push_back(all[i].data.empty()
                                          ? make_scenario(reading, table[i].key, all[i])
                                          : scenario_with_data(reading, table[i], all[i]));
    reading.study.scenarios.back().same_equations_as = static_cast<int>(first_alike - all.begin());
  }
}

}  // namespace episweep::study
