#include "expr/derivative.hpp"

#include <numbers>
#include <ranges>

#include "expr/array.hpp"
#include "expr/series.hpp"
#include "support/assert.hpp"

namespace episweep::expr {
namespace {

/// `d * partial`, but zero for a `d` of zero even where the partial is infinite or undefined.
Expr guarded(Expr d, Expr partial) { return select(equal(d, 0), 0, d * partial); }

Expr power_rule(Expr node, int operand, Expr d) {
  const Expr a = node.operand(0);
  const Expr b = node.operand(1);
  if (operand == 1) return guarded(d, select(equal(node, 0), 0, node * log(a)));
  const Expr partial = select(equal(b, 0), 0, b * pow(a, b - 1));
  return b.is_constant() && b.value() >= 1 ? d * partial : guarded(d, partial);
}

/// `d` times the derivative of `node` by one of its operands. Both modes share these rules.
Expr chain(Expr node, int operand, Expr d) {
  if (d.is(0)) return 0;
  const auto& [a, b, c] = node.node()->operands;
  const auto if_chosen = [&](Expr condition, bool first) {
    return first ? select(condition, d, 0) : select(condition, 0, d);
  };
  switch (node.op()) {
    case Op::neg: return -d;
    case Op::abs: return select(a < 0, -d, d);
    case Op::sqrt: return guarded(d, 0.5 / node);
    case Op::exp: return guarded(node, d);  // Its argument may be infinite, as in exp(-1 / x).
    case Op::log: return d / a;
    case Op::log10: return d / (std::numbers::ln10 * a);
    case Op::sin: return d * cos(a);
    case Op::cos: return -(d * sin(a));
    case Op::tan: return d * (1 + node * node);
    case Op::tanh: return guarded(1 - node * node, d);
    case Op::asin: return guarded(d, 1 / sqrt(1 - a * a));
    case Op::acos: return -guarded(d, 1 / sqrt(1 - a * a));
    case Op::atan: return d / (1 + a * a);
    case Op::sinh: return d * make(Op::cosh, a);
    case Op::cosh: return d * make(Op::sinh, a);
    case Op::asinh: return d / sqrt(a * a + 1);
    case Op::acosh: return guarded(d, 1 / sqrt(a * a - 1));
    case Op::atanh: return d / (1 - a * a);
    case Op::add: return d;
    case Op::sub: return operand == 0 ? d : -d;
    case Op::mul: return operand == 0 ? d * b : a * d;
    case Op::div: return operand == 0 ? d * (1 / b) : -(d * (node * (1 / b)));
    case Op::pow: return power_rule(node, operand, d);
    case Op::min: return if_chosen(a < b, operand == 0);
    case Op::max: return if_chosen(a > b, operand == 0);
    case Op::select: return operand == 0 ? Expr(0) : if_chosen(a, operand == 1);
    case Op::element:
    case Op::total: return make(node.op(), d, b);
    case Op::matrix_product: return make(node.op(), a, d);
    case Op::series: return operand == 1 ? d * slope_of_series(node) : 0;
    case Op::checked: return operand == 2 ? d : 0;
    case Op::lookup:
    case Op::piece:
    case Op::floor:
    case Op::factorial:
    case Op::logical_not:
    case Op::less:
    case Op::less_equal:
    case Op::equal:
    case Op::logical_and:
    case Op::logical_or: return 0;  // These are constant between their jumps.
    case Op::constant:
    case Op::symbol:
    case Op::data:
    case Op::matrix:
    case Op::table:
    case Op::greatest:
    case Op::incidence:
    case Op::rough_pow: break;  // Leaves have no operand, and step control is never differentiated.
  }
  unreachable();
}

/// What the adjoint `d` of `node` adds to that of an operand, for each element of the node unless
/// that mixes them.
Expr pull_back(const Expr& node, int operand, const Expr& d) {
  const auto& [a, b, c] = node.node()->operands;
  if (d.is(0) || node.op() == Op::total) return d;
  if (node.op() == Op::element) return select(equal(positions(a.size()), b), d, 0);
  if (node.op() == Op::matrix_product) return matrix_product(transposed(a.leaf().matrix), d);
  return chain(node, operand, d);
}

Vector forward_mode(const Vector& roots, const Substitution& seeds, bool across_elements) {
  return fold<Expr>(roots, [&](Expr node, const std::array<Expr, 3>& d) {
    if (node.is_symbol()) return seeds.contains(node) ? seeds.at(node) : Expr(0);
    if (mixes_elements(node.op()) && seeds.contains(node)) return seeds.at(node);
    if (mixes_elements(node.op()) && !across_elements) return Expr(0);
    if (node.op() == Op::select) return select(node.operand(0), d[1], d[2]);
    if (node.op() == Op::checked) return d[2];
    return chain(node, 0, d[0]) + chain(node, 1, d[1]);
  });
}

}  // namespace

Vector tangent(const Vector& roots, const Substitution& seeds) {
  return forward_mode(roots, seeds, true);
}

Expr tangent(Expr e, const Substitution& seeds) { return tangent(Vector{e}, seeds).front(); }

Expr derivative(Expr e, Expr symbol) { return tangent(e, {{symbol, 1}}); }

Vector gradient(Expr e, const Vector& symbols) {
  const Set active = dependents({e}, symbols);
  NodeMap<Expr> adjoint;
  // A branch that is not taken may be undefined, and must then add 0 rather than 0 * NaN.
  NodeMap<bool> in_branch;
  adjoint[e] = 1;
  const Vector order = nodes_of({e});
  for (const Expr& node : std::views::reverse(order)) {
    const Expr d = adjoint[node];
    const bool conditional = in_branch[node];
    for (int i = 0; i < arity(node.op()); ++i) {
      const Expr operand = node.operand(i);
      if (!active.contains(operand)) continue;
      Expr part = pull_back(node, i, d);
      if (!mixes_elements(node.op())) {
        if (conditional && part != d) part = select(equal(d, 0), 0, part);
        if (operand.size() < node.size()) part = total(part, node.size());
      }
      adjoint[operand] += part;
      if (conditional || node.op() == Op::select) in_branch[operand] = true;
    }
  }
  Vector result;
  for (const Expr& symbol : symbols) result.push_back(adjoint[symbol]);
  return result;
}

SparseMatrix jacobian(const Vector& functions, const Vector& symbols) {
  SparseMatrix matrix;
  for (int row = 0; row < std::ssize(functions); ++row) {
    const Vector slopes = gradient(functions[row], symbols);
    for (int column = 0; column < std::ssize(slopes); ++column) {
      if (!slopes[column].is(0)) matrix.push_back({row, column, slopes[column]});
    }
  }
  return matrix;
}

SparseMatrix local_jacobian(const Vector& functions, const Vector& symbols) {
  SparseMatrix matrix;
  for (int column = 0; column < std::ssize(symbols); ++column) {
    const Vector slopes = forward_mode(functions, {{symbols[column], 1}}, false);
    for (int row = 0; row < std::ssize(slopes); ++row) {
      if (!slopes[row].is(0) && symbols[row].size() == symbols[column].size())
        matrix.push_back({row, column, slopes[row]});
    }
  }
  return matrix;
}

Vector nonlocal_tangent(const Vector& functions, const Vector& symbols, const Vector& direction) {
  const Substitution whole = pair_up(symbols, direction);
  Vector mixed = nodes_of(functions);
  std::erase_if(mixed, [](const Expr& node) { return !mixes_elements(node.op()); });
  const Substitution through_mixing = pair_up(mixed, tangent(mixed, whole));
  Vector slopes = forward_mode(functions, through_mixing, false);
  // A scalar acts on every element of an array.
  Substitution scalars = whole;
  std::erase_if(scalars, [](const auto& seed) { return seed.first.size() > 1; });
  for (int row = 0; const Expr& slope : forward_mode(functions, scalars, false)) {
    if (symbols[row].size() > 1) slopes[row] += slope;
    ++row;
  }
  return slopes;
}

Vector values_of(const SparseMatrix& matrix) {
  Vector values;
  for (const Entry& entry : matrix) values.push_back(entry.value);
  return values;
}

}  // namespace episweep::expr
