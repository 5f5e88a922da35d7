#include "expr/coupling.hpp"

#include <algorithm>
#include <ranges>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

/// Below this, a dense Jacobian costs no more than the extra unknowns would.
constexpr std::size_t least_symbols = 16;
constexpr int least_fan_in = 4;
/// Fan-in times uses: about the entries of the Jacobian that a coupling variable saves.
constexpr int least_entries_saved = 32;

/// A branch that is not taken may have no derivative, which only its `select` can hide.
NodeMap<bool> within_branches(const Vector& nodes) {
  NodeMap<bool> within;
  for (const Expr& node : std::views::reverse(nodes)) {
    if (!within[node] && node.op() != Op::select) continue;
    for (const Expr& operand : node.operands()) within[operand] = true;
  }
  return within;
}

Vector find_couplings(const Vector& formulas, const Vector& symbols) {
  if (symbols.size() < least_symbols) return {};
  const Vector nodes = nodes_of(formulas);
  NodeMap<int> uses = count_uses(formulas);
  NodeMap<bool> in_branch = within_branches(nodes);
  NodeMap<int> fan_in;  // At least the number of symbols and couplings that reach a node directly.
  for (const Expr& symbol : symbols) fan_in[symbol] = 1;

  Vector couplings;
  for (const Expr& node : nodes) {
    int& count = fan_in[node];
    for (const Expr& operand : node.operands())
      count = std::min(count + fan_in[operand], least_entries_saved);
    if (count < least_fan_in || uses[node] < 2 || in_branch[node]) continue;
    if (count * uses[node] < least_entries_saved) continue;
    couplings.push_back(node);
    count = 1;
  }
  return couplings;
}

}  // namespace

CoupledSystem with_coupling_variables(const Vector& formulas, const Vector& symbols) {
  CoupledSystem system{find_couplings(formulas, symbols)};
  system.names = expr::symbols("coupling", system.couplings.size());
  const Substitution naming = pair_up(system.couplings, system.names);
  Substitution insides;
  system.formulas = transform(formulas, [&](Expr old, Expr rebuilt) {
    if (!naming.contains(old)) return rebuilt;
    insides[old] = rebuilt;
    return naming.at(old);
  });
  for (const Expr& coupling : system.couplings) system.formulas.push_back(insides.at(coupling));
  return system;
}

}  // namespace episweep::expr
