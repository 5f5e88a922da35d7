#include "expr/hubs.hpp"

#include <algorithm>
#include <ranges>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

constexpr std::size_t least_symbols = 16;
constexpr int least_inflow = 4;
constexpr int least_traffic = 32;  ///< Inflow times uses.

/// A branch that is not taken may have no derivative, which only its `select` can hide.
NodeMap<bool> within_branches(const Vector& nodes) {
  NodeMap<bool> within;
  for (const Expr node : std::views::reverse(nodes)) {
    if (!within[node] && node.op() != Op::select) continue;
    for (const Expr operand : node.operands()) within[operand] = true;
  }
  return within;
}

Vector find_hubs(const Vector& formulas, const Vector& symbols) {
  if (symbols.size() < least_symbols) return {};
  const Vector nodes = nodes_of(formulas);
  NodeMap<int> uses = count_uses(formulas);
  NodeMap<bool> in_branch = within_branches(nodes);
  NodeMap<int> inflow;  // At least the number of symbols and hubs that reach a node directly.
  for (const Expr symbol : symbols) inflow[symbol] = 1;

  Vector hubs;
  for (const Expr node : nodes) {
    int& count = inflow[node];
    for (const Expr operand : node.operands())
      count = std::min(count + inflow[operand], least_traffic);
    if (count < least_inflow || uses[node] < 2 || in_branch[node]) continue;
    if (count * uses[node] < least_traffic) continue;
    hubs.push_back(node);
    count = 1;
  }
  return hubs;
}

}  // namespace

CutAtHubs cut_at_hubs(const Vector& formulas, const Vector& symbols) {
  CutAtHubs cut{find_hubs(formulas, symbols)};
  cut.names = expr::symbols("hub", cut.hubs.size());
  const Substitution naming = pair_up(cut.hubs, cut.names);
  Substitution insides;
  cut.formulas = transform(formulas, [&](Expr old, Expr rebuilt) {
    if (!naming.contains(old)) return rebuilt;
    insides[old] = rebuilt;
    return naming.at(old);
  });
  for (const Expr hub : cut.hubs) cut.formulas.push_back(insides.at(hub));
  return cut;
}

}  // namespace episweep::expr
