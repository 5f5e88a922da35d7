#include "model/model.hpp"
#include "episweep/error.hpp"
#include "expr/array.hpp"
#include "expr/write_out.hpp"
#include "model/initial_values.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <numeric>

namespace episweep::model {
namespace {

template <class Item>
Vector column_of(const std::vector<Item>& items, Expr Item::* member) {
  Vector column;
  for (const Item& item : items) column.push_back(item.*member);
  return column;
}

Vector probes_from_a_run(const Model& model) {
  Vector symbols;
  for (const Probe& probe : model.probes) {
    if (probe.needs_run() || expr::depends_on(probe.x, symbols)) symbols.push_back(probe.symbol);
  }
  return symbols;
}

void require_settable_targets(const Model& model) {
  const Vector moving = join(state_symbols(model), {expr::time()});
  for (const Event& event : model.events) {
    for (const Assignment& assignment : event.assignments) {
      if (assignment.target.is_symbol() || !depends_on(assignment.target, moving)) continue;
      throw InputError(fmt::format(
          "the event '{}' sets a parameter that also follows time or the states", event.name));
    }
  }
}

}  // namespace

Expr r0_symbol() { return expr::symbol("#R0"); }
Expr rt_symbol() { return expr::symbol("#Rt"); }
Expr log_likelihood_symbol() { return expr::symbol("#log_likelihood"); }

Expr add_probe(Model& model, Probe::Kind kind, Expr x, Expr argument, int size) {
  for (const Probe& probe : model.probes) {
    if (probe.kind == kind && probe.x == x && probe.argument == argument &&
        probe.symbol.size() == size)
      return probe.symbol;
  }
  const Expr symbol = expr::symbol(fmt::format("probe#{}", model.probes.size()), size);
  model.probes.push_back({kind, symbol, x, argument});
  return symbol;
}

int size_of(const Model& model, const Shape& shape) {
  int size = 1;
  for (const int dimension : shape) size *= model.dimensions[dimension].size();
  return size;
}

std::vector<std::string> element_labels(const Model& model, const Shape& shape, int i) {
  std::vector<std::string> labels(shape.size());
  for (std::size_t k = shape.size(); k-- > 0;) {
    const Dimension& dimension = model.dimensions[shape[k]];
    labels[k] = dimension.labels[i % dimension.size()];
    i /= dimension.size();
  }
  return labels;
}

std::string element_name(const Model& model, const std::string& name, const Shape& shape, int i) {
  if (shape.empty()) return name;
  return fmt::format("{}[{}]", name, fmt::join(element_labels(model, shape, i), ","));
}

std::vector<std::string> element_names(const Model& model, const std::string& name,
                                       const Shape& shape) {
  std::vector<std::string> names(size_of(model, shape));
  for (int i = 0; i < std::ssize(names); ++i) names[i] = element_name(model, name, shape, i);
  return names;
}

std::vector<std::string> state_names(const Model& model) {
  std::vector<std::string> names;
  for (const State& state : model.states)
    std::ranges::move(element_names(model, state.name, state.shape), std::back_inserter(names));
  return names;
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
    if (flow.from) rates[*flow.from] -= flow.strata ? flow.strata->outflow : flow.rate;
    if (flow.to) rates[*flow.to] += flow.strata ? flow.strata->inflow : flow.rate;
  }
  return rates;
}

bool states_are_counts(const Model& model) { return !model.flows.empty() || model.infection; }

std::vector<int> infected_states(const Model& model) {
  return model.infection ? model.infection->infected : std::vector<int>();
}

Expr infected_elements(const Model& model, int state) {
  const Infection& infection = *model.infection;
  const auto part = infection.partly_infected.find(state);
  if (part == infection.partly_infected.end())
    return std::ranges::count(infection.infected, state) > 0;
  return expr::overwritten(0, model.states[state].symbol.size(), part->second, 1);
}

std::vector<int> uninfected_states(const Model& model) {
  std::vector<int> states(model.states.size());
  std::iota(states.begin(), states.end(), 0);
  for (const int state : model.infection->infected) std::erase(states, state);
  return states;
}

bool needs_trajectory(const Model& model, Expr output) {
  return expr::depends_on(output, probes_from_a_run(model));
}

std::vector<bool> need_trajectories(const Model& model) {
  const expr::Set needing = dependents(output_values(model), probes_from_a_run(model));
  std::vector<bool> needs;
  for (const Named& output : model.outputs) needs.push_back(needing.contains(output.value));
  return needs;
}

Vector output_values(const Model& model) { return column_of(model.outputs, &Named::value); }

expr::Substitution as_data(const Vector& symbols, std::span<const double> values) {
  expr::Substitution point;
  for (auto next = values.begin(); const Expr& symbol : symbols) {
    point[symbol] = expr::data({next, next + symbol.size()});
    next += symbol.size();
  }
  return point;
}

StatedPoint::StatedPoint(const Model& model) : initial_values_(resolved_initial_values(model)) {
  if (!has_strata(model)) {
    numbers_ = stated_values(model);
    return;
  }
  std::vector<double> values;
  for (const Parameter& parameter : model.parameters) values.push_back(parameter.value);
  arrays_ = as_data(whole_symbols(parameter_symbols(model)), values);
}

std::vector<double> StatedPoint::operator()(const Expr& e, int size) const {
  const Expr plain = substitute(e, initial_values_);
  return values_of(numbers_.empty() ? substitute(plain, arrays_) : evaluate(plain, numbers_), size);
}

expr::Substitution with_whole_arrays(const Model& model, expr::Substitution changes) {
  for (const Parameter& parameter : model.parameters) {
    const Expr& symbol = parameter.symbol;
    if (symbol.op() != expr::Op::element || !changes.contains(symbol)) continue;
    const Expr& whole = symbol.operand(0);
    Expr& array = changes.try_emplace(whole, whole).first->second;
    array = select(equal(expr::positions(whole.size()), symbol.operand(1)), changes[symbol], array);
  }
  return changes;
}

Model rewritten(const Model& model, expr::Substitution changes, double start) {
  std::erase_if(changes, [](const auto& change) { return change.first == change.second; });
  changes = with_whole_arrays(model, std::move(changes));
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
  for (Flow& flow : result.flows) {
    in_run(flow.rate);
    if (!flow.strata) continue;
    in_run(flow.strata->outflow);
    in_run(flow.strata->inflow);
  }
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
  result.events = substituted(std::move(result.events), changes, changes_at_start);
  require_settable_targets(result);
  Vector outputs = substitute(output_values(model), changes_at_start);
  if (has_strata(model)) outputs = expr::written_out(outputs);
  for (std::size_t i = 0; i < outputs.size(); ++i) result.outputs[i].value = outputs[i];
  return result;
}

}  // namespace episweep::model
