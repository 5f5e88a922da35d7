#include "study/sbml/roles.hpp"

#include <fmt/format.h>

#include <cmath>

#include "expr/resolve.hpp"
#include "model/initial_values.hpp"

namespace episweep::study::sbml {
namespace {

using Role = Quantity::Role;

std::vector<int> order_at_start(const Network& network) {
  expr::Vector names, formulas;
  for (const Quantity& quantity : network.quantities) {
    names.push_back(quantity.symbol());
    formulas.push_back(quantity.value.value_or(0));
  }
  std::vector<int> order = evaluation_order(names, formulas);
  if (order.size() == names.size()) return order;
  const std::vector<int> cycle = find_cycle(names, formulas);
  std::string path;
  for (const int i : cycle) path += names[i].name() + " -> ";
  const Quantity& first = network.quantities[cycle.front()];
  throw Diagnostic(first.place,
                   fmt::format("'{0}' depends on itself, by the cycle {1}{0}", first.name, path),
                   "SBML does not allow recursive rules or assignments");
}

expr::Set names_in(const expr::Vector& formulas) {
  const expr::Vector names = expr::symbols_of(formulas);
  return {names.begin(), names.end()};
}

/// A number can be swept, so it is a parameter even if a rule gave it.
Role role_of(const Quantity& quantity) {
  if (quantity.rate) return Role::state;
  if (quantity.role != Role::parameter || !quantity.value) return quantity.role;
  if (quantity.value->is_constant() && std::isfinite(quantity.value->value()))
    return Role::parameter;
  return quantity.is_set_by_event ? Role::state : Role::definition;
}

}  // namespace

void assign_roles(Network& network) {
  expr::Substitution at_start{{expr::time(), 0}};  // For all that changes during a run.
  expr::Vector initial_values;
  for (const int i : order_at_start(network)) {
    Quantity& quantity = network.quantities[i];
    if (quantity.value && !quantity.value->is_constant()) {
      const Expr first = substitute(*quantity.value, at_start);
      if (quantity.has_rule && first != *quantity.value) at_start[quantity.symbol()] = first;
      if (!quantity.has_rule) initial_values.push_back(*(quantity.value = first));
    }
    quantity.role = role_of(quantity);
    if (quantity.role == Role::state || quantity.is_set_by_event)
      at_start[quantity.symbol()] = model::initial_symbol(quantity.name);
  }

  const expr::Set used = names_in(formulas_of(network)), used_at_start = names_in(initial_values);
  for (Quantity& quantity : network.quantities) {
    // Only a state keeps its initial value apart from its later ones.
    if (used_at_start.contains(model::initial_symbol(quantity.name))) quantity.role = Role::state;
    if (quantity.role == Role::state && !quantity.has_flow && !quantity.rate) quantity.rate = 0;
    if (!quantity.value && quantity.role == Role::parameter && !quantity.is_set_by_event &&
        !used.contains(quantity.symbol())) {
      quantity.value = NAN;
      quantity.role = Role::definition;
    }
  }
}

}  // namespace episweep::study::sbml
