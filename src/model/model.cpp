#include "model/model.hpp"

#include <fmt/core.h>

#include <numeric>

namespace episweep::model {
namespace {

template <class Item>
Vector column_of(const std::vector<Item>& items, Expr Item::* member) {
  Vector column;
  for (const Item& item : items) column.push_back(item.*member);
  return column;
}

}  // namespace

Expr r0_symbol() { return expr::symbol("#R0"); }
Expr rt_symbol() { return expr::symbol("#Rt"); }

Expr add_probe(Model& model, Probe::Kind kind, Expr x, Expr argument) {
  for (const Probe& probe : model.probes) {
    if (probe.kind == kind && probe.x == x && probe.argument == argument) return probe.symbol;
  }
  const Expr symbol = expr::symbol(fmt::format("probe#{}", model.probes.size()));
  model.probes.push_back({kind, symbol, x, argument});
  return symbol;
}

Vector state_symbols(const Model& model) { return column_of(model.states, &State::symbol); }

Vector parameter_symbols(const Model& model) {
  return column_of(model.parameters, &Parameter::symbol);
}

Vector initial_values(const Model& model) { return column_of(model.states, &State::initial); }

expr::Values stated_values(const Model& model) {
  expr::Values values;
  for (const Parameter& parameter : model.parameters) values[parameter.symbol] = parameter.value;
  return values;
}

Vector right_hand_side(const Model& model) {
  Vector rates = column_of(model.states, &State::equation);
  for (const Flow& flow : model.flows) {
    if (flow.from) rates[*flow.from] -= flow.rate;
    if (flow.to) rates[*flow.to] += flow.rate;
  }
  return rates;
}

bool states_are_counts(const Model& model) { return !model.flows.empty() || model.infection; }

std::vector<int> infected_states(const Model& model) {
  return model.infection ? model.infection->infected : std::vector<int>();
}

std::vector<int> uninfected_states(const Model& model) {
  std::vector<int> states(model.states.size());
  std::iota(states.begin(), states.end(), 0);
  for (const int state : model.infection->infected) std::erase(states, state);
  return states;
}

bool needs_trajectory(const Model& model, Expr output) {
  Vector from_a_run;
  for (const Probe& probe : model.probes) {
    if (probe.needs_run() || expr::depends_on(probe.x, from_a_run))
      from_a_run.push_back(probe.symbol);
  }
  return expr::depends_on(output, from_a_run);
}

Model rewritten(const Model& model, const expr::Substitution& changes, double start) {
  expr::Substitution starting_point = expr::pair_up(state_symbols(model), initial_values(model));
  starting_point[expr::time()] = start;
  expr::Substitution changes_at_start = changes;
  for (auto& [parameter, value] : changes_at_start) value = substitute(value, starting_point);
  const auto in_run = [&](Expr& e) { e = substitute(e, changes); };
  const auto at_start = [&](Expr& e) { e = substitute(e, changes_at_start); };

  Model result = model;
  for (State& state : result.states) {
    at_start(state.initial);
    in_run(state.equation);
  }
  for (Named& definition : result.definitions) in_run(definition.value);
  for (Flow& flow : result.flows) in_run(flow.rate);
  if (result.infection) {
    for (auto& term : result.infection->new_infections) {
      if (term) in_run(*term);
    }
    for (auto& value : result.infection->disease_free) {
      if (value) at_start(*value);
    }
    if (result.infection->period) at_start(*result.infection->period);
  }
  for (Probe& probe : result.probes) {
    if (probe.kind != Probe::Kind::critical) in_run(probe.x);
    at_start(probe.argument);
  }
  for (Named& output : result.outputs) at_start(output.value);
  return result;
}

}  // namespace episweep::model
