#include <algorithm>
#include <cmath>

#include "audit/formulas.hpp"
#include "expr/symbolic/simplify.hpp"
#include "expr/symbolic/terms.hpp"
#include "solve/steady/conservation.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;
using expr::Vector;

/// A formula must agree with the engine's numbers to this share.
constexpr double agreement = 1e-7;
constexpr double extinct_share = 1e-13;

bool is_zero_at(Expr e, const expr::Values& point) {
  return std::abs(evaluate(e, point)) <= agreement * size_of_terms(e, expr::symbols_of({e}), point);
}

/// An unknown and its value, from a factor of `equation` that is zero at `point` and is linear in
/// it. So of the roots of r * S * (1 - S / K), this is the one that the engine settled to.
std::optional<std::pair<Expr, Expr>> solve_for_one(Expr equation, const Vector& unknowns,
                                                   const expr::Values& point) {
  for (const Expr& factor : factors_of(equation)) {
    if (!is_zero_at(factor, point)) continue;
    for (const Expr& x : expr::symbols_of({factor})) {
      if (std::ranges::count(unknowns, x) == 0) continue;
      const Expr slope = simplify(derivative(factor, x));
      if (depends_on(slope, {x}) || is_zero_at(slope, point)) continue;
      return std::pair(x, simplify(-substitute(factor, {{x, 0}}) / slope));
    }
  }
  return std::nullopt;
}

expr::Substitution eliminate(Vector equations, const Vector& unknowns, const expr::Values& point) {
  expr::Substitution solved;
  // Short equations first, since their answers shorten the others.
  const auto by_length = [&] { std::ranges::stable_sort(equations, {}, expr::length_of); };
  by_length();
  for (auto equation = equations.begin(); equation != equations.end() && is_readable(*equation);) {
    const auto step = solve_for_one(*equation, unknowns, point);
    if (!step) {
      ++equation;
      continue;
    }
    equations.erase(equation);
    const auto put_in = [&](Expr& e) {
      const Expr changed = substitute(e, {*step});
      e = changed != e && is_readable(changed) ? simplify(changed) : changed;
    };
    for (Expr& other : equations) put_in(other);
    for (auto& [state, value] : solved) put_in(value);
    solved.insert(*step);
    by_length();
    equation = equations.begin();
  }
  return solved;
}

}  // namespace

expr::Substitution disease_free_formulas(const DiseaseFree& found) {
  constexpr std::size_t most_unknowns = 200;
  const solve::Dynamics& dynamics = found.system.dynamics;
  const Vector& unknowns = dynamics.states;
  if (unknowns.size() > most_unknowns || dynamics.has_jumps() ||
      depends_on(dynamics.rates, {expr::time()}))
    return {};

  // A state that has died out is left with round-off.
  expr::Values point = found.point;
  double largest = 0;
  for (const Expr& state : unknowns) largest = std::max(largest, point[state]);
  for (const Expr& state : unknowns)
    point[state] = point[state] < extinct_share * largest ? 0 : point[state];

  const Vector equations = equilibrium_equations(solve::conserved_totals(dynamics.rates), unknowns,
                                                 dynamics.initial, dynamics.rates);
  expr::Substitution solved = eliminate(equations, unknowns, point);
  std::erase_if(solved, [&](const auto& entry) {
    const auto& [state, value] = entry;
    return depends_on(value, unknowns) || !is_readable(value) ||
           !(std::abs(evaluate(value, point) - point[state]) <= agreement * point[state]);
  });
  return solved;
}

}  // namespace episweep::audit
