// Walks over graphs. None of them recurses, so a sum of a million terms is safe.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "expr/expr.hpp"
#include "expr/node_map.hpp"

namespace episweep::expr {

using Set = std::unordered_set<Expr>;
using Substitution = std::unordered_map<Expr, Expr>;
using Values = std::unordered_map<Expr, double>;

/// Every node under `roots` once, operands first. The order follows from the formulas alone.
Vector nodes_of(const Vector& roots);
/// The symbols under `roots`, in order of first appearance.
Vector symbols_of(const Vector& roots);
/// How often each node is a root or an operand.
NodeMap<int> count_uses(const Vector& roots);
/// The nodes under `roots` that contain one of `symbols`.
Set dependents(const Vector& roots, const Vector& symbols);
bool depends_on(const Vector& roots, const Vector& symbols);
inline bool depends_on(Expr e, const Vector& symbols) { return depends_on(Vector{e}, symbols); }

/// Computes a `T` for each root from the leaves up, by `combine(node, its operands' results)`.
template <class T, class Combine>
std::vector<T> fold(const Vector& roots, const Combine& combine) {
  NodeMap<T> done;
  for (const Expr& node : nodes_of(roots)) {
    std::array<T, 3> operands{};
    for (int i = 0; i < arity(node.op()); ++i) operands[i] = done[node.operand(i)];
    done[node] = combine(node, operands);
  }
  std::vector<T> results;
  results.reserve(roots.size());
  for (const Expr& root : roots) results.push_back(done[root]);
  return results;
}

/// Rebuilds `roots` from the leaves up. `change` gets each node, and the same node made of its
/// changed operands, and returns what takes its place.
Vector transform(const Vector& roots, const std::function<Expr(Expr old, Expr rebuilt)>& change);

/// `from[i]` becomes `to[i]`.
Substitution pair_up(const Vector& from, const Vector& to);
/// Replaces nodes all at once; replacements are not searched again.
Vector substitute(const Vector& roots, const Substitution& substitution);
Expr substitute(Expr e, const Substitution& substitution);

/// Evaluates scalar formulas without compiling. Every symbol, and every element of one, must have a
/// value. To evaluate arrays, substitute data for their symbols.
std::vector<double> evaluate(const Vector& roots, const Values& values);
double evaluate(Expr e, const Values& values);

}  // namespace episweep::expr
