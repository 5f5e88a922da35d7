#include "model/lumped.hpp"

#include <cmath>
#include <numeric>

#include "expr/array.hpp"
#include "expr/matrix.hpp"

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
    if (op == Op::constant || op == Op::table) return node;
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

bool is_masked(const Expr& e) { return e.op() == Op::select && is_known(e.operand(0)); }
bool has_terms(const Expr& e) {
  return e.op() == Op::add || e.op() == Op::sub || e.op() == Op::neg || is_masked(e);
}

/// The weighted total of a rate's elements. Each term counts for as many elements as it acts in, so
/// what leaves one state still matches what enters another, and moves within a state cancel.
Expr lumped_total(const Expr& rate, const Expr& weights, int size, int depth = 0) {
  constexpr int deepest = 200;  // Keeps the stack safe.
  const auto& [a, b, c] = rate.node()->operands;
  const auto part = [&](const Expr& e, const Expr& own) {
    return lumped_total(e, own, size, depth + 1);
  };
  if (weights.is(0)) return 0;
  if (rate.size() > 1 && depth < deepest) {
    if (is_masked(rate)) return part(b, select(a, weights, 0)) + part(c, select(a, 0, weights));
    if (has_terms(rate)) return make(rate.op(), part(a, weights), part(b, weights));
    if (rate.op() == Op::mul && has_terms(b)) return lumped_formula(a) * part(b, weights);
    if (rate.op() == Op::mul && has_terms(a)) return part(a, weights) * lumped_formula(b);
    if (rate.op() == Op::matrix_product)
      return lumped_total(b, matrix_product(transposed(a.leaf().matrix), weights), b.size(),
                          depth + 1);
  }
  return total(weights, size) * lumped_formula(rate);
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
                            lumped_total(state.equation, 1, state.symbol.size())});
  }
  for (const auto& [from, to, rate, strata, key] : model.flows) {
    if (from == to) continue;
    const Expr& seen = !strata ? rate : from ? strata->outflow : strata->inflow;
    lumps.flows.push_back(
        {from, to, lumped_total(seen, 1, model.states[from ? *from : *to].symbol.size())});
  }
  if (!lumps.infection) return lumps;
  for (std::size_t i = 0; i < model.states.size(); ++i) {
    if (auto& e = lumps.infection->new_infections[i])
      e = lumped_total(*e, 1, model.states[i].symbol.size());
    if (auto& e = lumps.infection->disease_free[i]) e = lumped_formula(*e);
  }
  if (auto& period = lumps.infection->period) period = lumped_formula(*period);
  return lumps;
}

}  // namespace episweep::model
