#include "control/branches.hpp"

#include <cmath>

namespace episweep::control {
namespace {

using expr::Expr;
using expr::Op;
using expr::Vector;
using Kind = model::Probe::Kind;

Vector all_pairs(Op op, const Vector& left, const Vector& right) {
  Vector pairs;
  for (const Expr& a : left) {
    for (const Expr& b : right) pairs.push_back(make(op, a, b));
  }
  return pairs;
}

/// The same probe, restricted to one interval of time.
Expr probe_within(model::Model& model, const model::Probe& probe, const std::vector<double>& edges,
                  std::size_t i) {
  constexpr double beyond_any_value = 1e100;  // Finite, so that its derivatives are numbers.
  const double never = probe.kind == Kind::peak ? -beyond_any_value : beyond_any_value;
  Expr x = probe.x;
  if (i > 0) x = select(expr::time() < edges[i], never, x);
  if (i + 2 < edges.size()) x = select(expr::time() < edges[i + 1], x, never);
  return add_probe(model, probe.kind, x);
}

}  // namespace

Branches::Branches(model::Model& model, expr::Values known, const std::vector<double>& edges)
    : known_(std::move(known)) {
  if (edges.size() <= 2) return;
  for (const model::Probe& probe : std::vector(model.probes)) {
    if (probe.kind != Kind::peak && probe.kind != Kind::trough) continue;
    Split& parts = extremes_[probe.symbol];
    for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
      parts.upper.push_back(probe_within(model, probe, edges, i));
    }
    parts.lower = {probe.symbol};
    if (probe.kind == Kind::trough) std::swap(parts.upper, parts.lower);
  }
}

Branches::Split Branches::split(Expr node, const std::array<Split, 3>& operands) const {
  const auto& [a, b, c] = operands;
  const Op op = node.op();
  if (node.is_constant()) return {{node}, {node}, node.value()};
  if (known_.contains(node)) return {{node}, {node}, known_.at(node)};
  if (extremes_.contains(node)) return extremes_.at(node);
  if (a.value && (arity(op) == 1 || (arity(op) == 2 && b.value))) {
    return {{node}, {node}, compute(op, *a.value, b.value.value_or(0))};
  }
  const auto rising = [&](const Split& x, const Split& y) {
    return Split{all_pairs(op, x.upper, y.upper), all_pairs(op, x.lower, y.lower)};
  };
  const auto falling_if = [](bool falls, const Split& x) {
    return falls ? Split{x.lower, x.upper} : x;
  };
  if (op == Op::neg) return {-1 * a.lower, -1 * a.upper};
  if (op == Op::abs) return {join(a.upper, -1 * a.lower), {node}};
  if (op == Op::max) return {join(a.upper, b.upper), {node}};
  if (op == Op::min) return {{node}, join(a.lower, b.lower)};
  if (op == Op::add || op == Op::sub) return rising(a, falling_if(op == Op::sub, b));
  if (op == Op::mul && a.value) return rising(a, falling_if(*a.value < 0, b));
  if ((op == Op::mul || op == Op::div) && b.value) return rising(falling_if(*b.value < 0, a), b);
  return {{node}, {node}};
}

Vector Branches::of(Expr output, std::size_t most) const {
  const auto within_limit = [&](Expr node, const std::array<Split, 3>& operands) {
    Split parts = split(node, operands);
    if (parts.upper.size() > most) parts.upper = {node};
    if (parts.lower.size() > most) parts.lower = {node};
    return parts;
  };
  return expr::fold<Split>({output}, within_limit).front().upper;
}

}  // namespace episweep::control
