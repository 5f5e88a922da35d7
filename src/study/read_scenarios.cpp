#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "study/reading.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// What a scenario changes, by the index of the parameter or the state.
struct Changes {
  std::map<int, double> numbers;
  std::map<int, Expr> parameters;
  std::map<int, Expr> initial_values;
};

void read_change(Reading& reading, const Entry& entry, Changes& changes) {
  const model::Model& model = reading.study.model;
  const Meaning& meaning =
      reading.names.lookup(entry.key, entry.place, {Kind::parameter, Kind::state});
  if (meaning.kind == Kind::parameter) {
    const Expr e = reading.names.rate(entry.value);
    if (e.is_constant()) {
      changes.numbers[meaning.index] = e.value();
      return;
    }
    if (!reading.study.time && reading.diagnostics.clean() && expr::depends_on(e, {expr::time()})) {
      reading.diagnostics.warn({entry.value.place, "there is no [time], so t is 0 here"});
    }
    changes.parameters[meaning.index] = e;
    return;
  }
  const Expr e = reading.names.fixed(entry.value, "an initial value", entry.key);
  const auto input = std::ranges::find(model.parameters, entry.key, &model::Parameter::name);
  if (e.is_constant() && input != model.parameters.end()) {
    changes.numbers[static_cast<int>(input - model.parameters.begin())] = e.value();
  } else {
    const model::State& state = model.states[meaning.index];
    changes.initial_values[meaning.index] = expr::substitute(e, {{state.symbol, state.initial}});
  }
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
  Changes changes;
  reading.each(table_of(scenario.value),
               [&](const Entry& entry) { read_change(reading, entry, changes); });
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
  expr::Substitution& expressions = scenario.changes;
  for (const auto& [parameter, e] : changes.parameters)
    expressions[model.parameters[parameter].symbol] = e;
  if (study.objective) add_goals(*study.objective, model.outputs);
  if (!expressions.empty()) model = model::rewritten(model, expressions, start_time(study));
  scenario.goals.assign(model.outputs.begin() + std::ssize(study.model.outputs),
                        model.outputs.end());
  model.outputs.resize(study.model.outputs.size());

  for (const std::string& stored : study.trajectories) {
    const Meaning& meaning = *reading.names.find(stored);
    scenario.trajectories.push_back(
        meaning.kind == Kind::definition ? model.definitions[meaning.index].value : meaning.value);
  }
  return scenario;
}

}  // namespace

void read_scenarios(Reading& reading) {
  const Table& table = reading.entries("scenarios", max_scenarios);
  std::vector<Changes> all;
  reading.each(table, [&](const Entry& entry) { all.push_back(read_changes(reading, entry)); });
  if (!reading.diagnostics.clean()) return;

  if (table.empty()) reading.study.scenarios.push_back(make_scenario(reading, "baseline", {}));
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto first_alike = std::ranges::find_if(all, [&](const Changes& other) {
      return other.parameters == all[i].parameters && other.initial_values == all[i].initial_values;
    });
    reading.study.scenarios.push_back(make_scenario(reading, table[i].key, all[i]));
    reading.study.scenarios.back().same_equations_as = static_cast<int>(first_alike - all.begin());
  }
}

}  // namespace episweep::study
