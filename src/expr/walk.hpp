// Walks over graphs. None of them recurses, so a sum of a million terms is safe.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "expr/expr.hpp"

namespace episweep::expr {

using Set = std::unordered_set<Expr>;
using Substitution = std::unordered_map<Expr, Expr>;
using Values = std::unordered_map<Expr, double>;

/// Every node under `roots` once, operands first. The order follows from the formulas alone.
Vector nodes_of(const Vector& roots);
/// The symbols under `roots`, in order of first appearance.
Vector symbols_of(const Vector& roots);
/// The nodes under `roots` that contain one of `symbols`.
Set dependents(const Vector& roots, const Vector& symbols);
bool depends_on(const Vector& roots, const Vector& symbols);
inline bool depends_on(Expr e, const Vector& symbols) { return depends_on(Vector{e}, symbols); }

/// Rebuilds `roots` from the leaves up. `change` gets each node, and the same node made of its
/// changed operands, and returns what takes its place.
Vector transform(const Vector& roots, const std::function<Expr(Expr old, Expr rebuilt)>& change);

/// `from[i]` becomes `to[i]`.
Substitution pair_up(const Vector& from, const Vector& to);
/// Replaces nodes all at once; replacements are not searched again.
Vector substitute(const Vector& roots, const Substitution& substitution);
Expr substitute(Expr e, const Substitution& substitution);

/// Evaluates without compiling. Every symbol must have a value.
std::vector<double> evaluate(const Vector& roots, const Values& values);
double evaluate(Expr e, const Values& values);

}  // namespace episweep::expr
