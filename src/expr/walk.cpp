#include "expr/walk.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "expr/print.hpp"
#include "expr/series.hpp"
#include "support/assert.hpp"

namespace episweep::expr {

Vector nodes_of(const Vector& roots) {
  Vector order;
  std::vector<bool> seen;                          // By id. The roots keep the nodes alive.
  std::vector<std::pair<const Expr*, int>> stack;  // Each node with the operand to visit next.
  const auto enter = [&](const Expr& e) {
    const std::size_t id = e.node()->id;
    if (id >= seen.size()) seen.resize(2 * id + 1);
    if (!seen[id]) stack.emplace_back(&e, 0);
    seen[id] = true;
  };
  for (const Expr& root : roots) {
    enter(root);
    while (!stack.empty()) {
      auto& [node, next] = stack.back();
      if (next < arity(node->op())) {
        enter(node->operand(next++));
      } else {
        order.push_back(*node);
        stack.pop_back();
      }
    }
  }
  return order;
}

Vector symbols_of(const Vector& roots) {
  Vector found = nodes_of(roots);
  std::erase_if(found, [](Expr e) { return !e.is_symbol(); });
  return found;
}

NodeMap<int> count_uses(const Vector& roots) {
  NodeMap<int> uses;
  for (const Expr& root : roots) ++uses[root];
  for (const Expr& node : nodes_of(roots)) {
    for (const Expr& operand : node.operands()) ++uses[operand];
  }
  return uses;
}

Set dependents(const Vector& roots, const Vector& symbols) {
  const Set wanted(symbols.begin(), symbols.end());
  Set found;
  for (const Expr& node : nodes_of(roots)) {
    const auto is_found = [&](Expr operand) { return found.contains(operand); };
    if (wanted.contains(node) || std::ranges::any_of(node.operands(), is_found)) found.insert(node);
  }
  return found;
}

bool depends_on(const Vector& roots, const Vector& symbols) {
  const Set wanted(symbols.begin(), symbols.end());
  return std::ranges::any_of(nodes_of(roots), [&](const Expr& node) {
    return (node.is_symbol() || node.op() == Op::element) && wanted.contains(node);
  });
}

Vector transform(const Vector& roots, const std::function<Expr(Expr old, Expr rebuilt)>& change) {
  return fold<Expr>(roots, [&](Expr node, const std::array<Expr, 3>& operands) {
    const bool same = operands == node.node()->operands;
    return change(node, same ? node : make(node.op(), operands[0], operands[1], operands[2]));
  });
}

Substitution pair_up(const Vector& from, const Vector& to) {
  EPISWEEP_ASSERT(from.size() == to.size());
  Substitution pairs;
  for (std::size_t i = 0; i < from.size(); ++i) pairs.emplace(from[i], to[i]);
  return pairs;
}

Vector substitute(const Vector& roots, const Substitution& substitution) {
  return transform(roots, [&](Expr old, Expr rebuilt) {
    const auto found = substitution.find(old);
    return found == substitution.end() ? rebuilt : found->second;
  });
}

Expr substitute(Expr e, const Substitution& substitution) {
  return substitute(Vector{e}, substitution).front();
}

std::vector<double> evaluate(const Vector& roots, const Values& values) {
  return fold<double>(roots, [&](Expr node, const std::array<double, 3>& operands) {
    if (node.is_constant()) return node.value();
    if (node.is_symbol() && node.size() > 1) return double{NAN};  // Its elements have the values.
    if (reads_table(node.op()))
      return read_table(node.op(), node.operand(0), operands[1], operands[2]);
    if (!node.is_symbol() && node.op() != Op::element)
      return compute(node.op(), operands[0], operands[1], operands[2]);
    const auto found = values.find(node);
    if (found == values.end()) fail_assertion("'" + to_string(node) + "' has a value");
    return found->second;
  });
}

double evaluate(Expr e, const Values& values) { return evaluate(Vector{e}, values).front(); }

}  // namespace episweep::expr
