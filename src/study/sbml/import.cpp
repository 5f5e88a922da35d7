// The steps from an SBML file to a study's document, and the last of them: writing its tables.
#include <algorithm>
#include <cmath>

#include "expr/print.hpp"
#include "study/sbml/composition.hpp"
#include "study/sbml/kinetics.hpp"
#include "study/sbml/parts.hpp"
#include "study/sbml/read_network.hpp"
#include "study/sbml/roles.hpp"
#include "study/sbml/sbml.hpp"

namespace episweep::study {
namespace sbml {
namespace {

/// Infinity and NaN can be a definition, but cannot stand within a formula.
void name_non_finite_numbers(Network& network) {
  transform_formulas(network, [&](Expr /*old*/, Expr node) {
    if (!node.is_constant() || std::isfinite(node.value())) return node;
    const double x = node.value();
    return add_rule(network,
                    std::isnan(x) ? "undefined"
                    : x > 0       ? "infinity"
                                  : "minus_infinity",
                    x);
  });
}

/// A study without states is never run, but these rules and events are still functions of time.
void add_clock_if_stateless(Network& network) {
  if (std::ranges::count(network.quantities, Quantity::Role::state, &Quantity::role) > 0) return;
  network.add({.name = network.names.claim("clock"),
               .place = network.place,
               .notes = {network.time_unit, "time since the start"},
               .value = 0,
               .rate = 1,
               .role = Quantity::Role::state});
}

Value formula_value(Expr e, const Place& place) {
  if (!e.is_constant()) return {to_string(e), place};
  constexpr double longest_integer = 1e6;  // Beyond it an exponent reads better.
  const double x = e.value();
  if (std::abs(x) < longest_integer && x == std::floor(x))
    return {static_cast<std::int64_t>(x), place};
  return {x, place};
}

void append(Value& table, const std::string& key, Value value) {
  table.as<Table>()->push_back({key, value.place, std::move(value)});
}

Value quantity_value(const Quantity& quantity) {
  const Place& place = quantity.place;
  const auto& [unit, description] = quantity.notes;
  if (quantity.value && unit.empty() && description.empty())
    return formula_value(*quantity.value, place);
  Value table{Table(), place};
  if (quantity.value) append(table, "value", formula_value(*quantity.value, place));
  if (!unit.empty()) append(table, "unit", {unit, place});
  if (!description.empty()) append(table, "description", {description, place});
  return table;
}

Value event_value(const Network& network, const Event& event) {
  const Place& place = event.place;
  Value table{Table(), place}, changes{Table(), place};
  for (const auto& [quantity, value] : event.assignments)
    append(changes, network.quantities[quantity].name, formula_value(value, place));
  append(table, "when", {to_string(event.trigger), place});
  append(table, "set", std::move(changes));
  if (event.delay) append(table, "delay", formula_value(*event.delay, place));
  if (event.priority) append(table, "priority", formula_value(*event.priority, place));
  if (!event.is_persistent) append(table, "persistent", {false, place});
  if (!event.fires_at_start) append(table, "at_start", {false, place});
  if (event.uses_trigger_values && (event.delay || network.events.size() > 1))
    append(table, "values_at", {std::string("trigger"), place});
  return table;
}

/// Every species and every state. It is empty if those are just the states, which is the default.
Array names_to_store(const Network& network) {
  std::vector<bool> is_species(network.quantities.size());
  for (const Species& species : network.species) is_species[species.quantity] = true;
  Array names;
  bool is_default = true;
  for (std::size_t i = 0; const Quantity& quantity : network.quantities) {
    const bool is_state = quantity.role == Quantity::Role::state;
    if (!is_species[i++] && !is_state) continue;
    names.push_back({quantity.name, quantity.place});
    is_default &= is_state;
  }
  return is_default ? Array() : names;
}

Value document_of(const Network& network) {
  const Place& place = network.place;
  const Value empty{Table(), place};
  Value document = empty;
  if (!network.description.empty()) append(document, "description", {network.description, place});
  if (!network.time_unit.empty()) append(document, "time_unit", {network.time_unit, place});

  Value states = empty, parameters = empty, definitions = empty, flows = empty, equations = empty;
  Value events = empty, solver = empty, store = empty;
  for (const Quantity& quantity : network.quantities) {
    append(quantity.role == Quantity::Role::state       ? states
           : quantity.role == Quantity::Role::parameter ? parameters
                                                        : definitions,
           quantity.name, quantity_value(quantity));
    if (quantity.rate)
      append(equations, quantity.name, formula_value(*quantity.rate, quantity.place));
  }
  for (const NamedFlow& flow : network.flows)
    append(flows, flow.key, formula_value(flow.rate, flow.place));
  for (const Event& event : network.events) append(events, event.name, event_value(network, event));
  append(solver, "atol", {std::string("auto"), place});
  append(solver, "allow_negative", {true, place});
  if (Array names = names_to_store(network); !names.empty())
    append(store, "trajectories", {std::move(names), place});

  for (const auto& [key, table] : {std::pair{"states", &states},
                                   {"parameters", &parameters},
                                   {"definitions", &definitions},
                                   {"flows", &flows},
                                   {"equations", &equations},
                                   {"events", &events},
                                   {"solver", &solver},
                                   {"store", &store}}) {
    if (!table->as<Table>()->empty()) append(document, key, std::move(*table));
  }
  return document;
}

}  // namespace
}  // namespace sbml

Value import_sbml(const std::shared_ptr<const Source>& source, Diagnostics& diagnostics) {
  sbml::SbmlFile file = sbml::read_sbml_file(source);
  if (file.document->getModel() == nullptr)
    throw Diagnostic(file.place_of(*file.document), "this SBML file has no model");
  flatten_submodels(file);
  sbml::Network network = read_network(file, diagnostics);
  derive_kinetics(network);
  assign_roles(network);
  sbml::add_clock_if_stateless(network);
  sbml::name_non_finite_numbers(network);
  split_long_formulas(network);
  return sbml::document_of(network);
}

}  // namespace episweep::study
