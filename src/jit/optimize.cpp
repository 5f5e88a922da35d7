#include "jit/optimize.hpp"

#include <algorithm>
#include <utility>

#include "expr/walk.hpp"

namespace episweep::jit {
namespace {

template <class Visit>
void visit_all(std::vector<Statement>& statements, const Visit& visit) {
  for (Statement& statement : statements) {
    visit(statement);
    visit_all(statement.body, visit);
  }
}

/// Rewrites the loop's body, and returns the update that must come before it.
Update hoist_from(Statement& loop) {
  expr::NodeMap<bool> varies;
  visit_all(loop.body, [&](const Statement& statement) {
    for (const Expr& variable : statement.update.variables) varies[variable] = true;
  });

  Update before;
  expr::NodeMap<Expr> hoisted;
  const auto outside = [&](Expr e) {
    if (varies[e] || arity(e.op()) == 0) return e;
    if (hoisted[e].is(0)) {
      hoisted[e] = expr::symbol("invariant#" + std::to_string(before.values.size()), e.size());
      before.set(hoisted[e], e);
    }
    return hoisted[e];
  };
  const auto rebuild = [&](Expr node, std::array<Expr, 3> operands) {
    if (std::ranges::none_of(node.operands(), [&](Expr e) { return varies[e]; })) return node;
    for (Expr& operand : operands) operand = outside(operand);
    const bool same = operands == node.node()->operands;
    const Expr rebuilt = same ? node : make(node.op(), operands[0], operands[1], operands[2]);
    varies[node] = true;
    varies[rebuilt] = true;
    return rebuilt;
  };
  visit_all(loop.body, [&](Statement& statement) {
    statement.update.values = expr::fold<Expr>(statement.update.values, rebuild);
    for (Expr& value : statement.update.values) value = outside(value);
  });
  return before;
}

}  // namespace

void drop_dead_assignments(std::vector<Statement>& statements, const Vector& named) {
  Vector pending = named;
  std::unordered_multimap<Expr, Expr> assigned;
  visit_all(statements, [&](const Statement& statement) {
    pending.push_back(statement.condition);
    for (std::size_t i = 0; i < statement.update.values.size(); ++i) {
      assigned.emplace(statement.update.variables[i], statement.update.values[i]);
    }
  });

  expr::NodeMap<bool> needed;
  while (!pending.empty()) {
    const Expr node = pending.back();
    pending.pop_back();
    if (std::exchange(needed[node], true)) continue;
    pending.insert(pending.end(), node.operands().begin(), node.operands().end());
    if (!node.is_symbol()) continue;
    for (auto [it, end] = assigned.equal_range(node); it != end; ++it)
      pending.push_back(it->second);
  }

  visit_all(statements, [&](Statement& statement) {
    const Update all = std::exchange(statement.update, {});
    for (std::size_t i = 0; i < all.values.size(); ++i) {
      if (needed[all.variables[i]]) statement.update.set(all.variables[i], all.values[i]);
    }
  });
}

void hoist_invariants(std::vector<Statement>& statements) {
  const auto loop = std::ranges::find(statements, Statement::Kind::main_loop, &Statement::kind);
  if (loop != statements.end())
    statements.insert(loop, {Statement::Kind::update, hoist_from(*loop)});
}

}  // namespace episweep::jit
