#include "model/lumped.hpp"

#include <cmath>
#include <numeric>

#include "expr/array.hpp"

namespace episweep::model {
namespace {

using expr::Op;

/// The mean size of the values that are numbers, with the sign of their sum.
double typical_value(const std::vector<double>& values, int count) {
  double sum = 0, size = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    sum += value;
    size += std::abs(value);
  }
  return (sum < 0 ? -size : size) / count;
}

Expr lumped_formula(const Expr& e) {
  const auto combine = [](const Expr& node, const std::array<Expr, 3>& operands) -> Expr {
    const auto& [a, b, c] = operands;
    const Op op = node.op();
    if (op == Op::constant) return node;
    if (op == Op::symbol) return expr::symbol(node.name());
    if (op == Op::data) return typical_value(node.leaf().values, node.size());
    if (op == Op::matrix)
      return typical_value(node.leaf().matrix.weights, node.leaf().matrix.rows());
    if (op == Op::matrix_product || op == Op::total) return a * b;
    if (mixes_elements(op)) return a;
    // Where the choice differs between the strata, both branches are in force.
    if (op == Op::select && node.operand(0).op() == Op::data) return b + c;
    return make(op, a, b, c);
  };
  return expr::fold<Expr>({e}, combine).front();
}

std::vector<Parameter> lumped_parameters(const std::vector<Parameter>& parameters) {
  std::vector<Parameter> lumps;
  for (std::size_t first = 0; first < parameters.size();) {
    const Expr& symbol = parameters[first].symbol;
    const int size = symbol.is_symbol() ? 1 : symbol.operand(0).size();
    std::vector<double> values;
    for (int i = 0; i < size; ++i) values.push_back(parameters[first++].value);
    const Expr lump = lumped_formula(symbol);
    lumps.push_back({lump.name(), lump, typical_value(values, size)});
  }
  return lumps;
}

}  // namespace

Model lumped(const Model& model) {
  if (!has_strata(model)) return model;
  Model lumps{.parameters = lumped_parameters(model.parameters), .infection = model.infection};
  for (const State& state : model.states) {
    lumps.states.push_back({state.name, lumped_formula(state.symbol), lumped_formula(state.initial),
                            lumped_formula(state.equation)});
  }
  for (const auto& [from, to, rate, strata] : model.flows) {
    if (from == to) continue;
    lumps.flows.push_back({from, to,
                           lumped_formula(!strata ? rate
                                          : from  ? strata->outflow
                                                  : strata->inflow)});
  }
  if (!lumps.infection) return lumps;
  for (auto* given : {&lumps.infection->new_infections, &lumps.infection->disease_free}) {
    for (std::optional<Expr>& e : *given) {
      if (e) e = lumped_formula(*e);
    }
  }
  if (auto& period = lumps.infection->period) period = lumped_formula(*period);
  return lumps;
}

}  // namespace episweep::model
