#include "model/signs.hpp"

#include <algorithm>

#include "expr/symbolic/algebra.hpp"

namespace episweep::model {
namespace {

/// Written out with one term for each product of states, so that each state's range is used once.
Expr by_products_of_states(expr::Algebra& algebra, Expr e) {
  std::unordered_map<Expr, Expr> coefficients;
  Vector products;
  for (const expr::Monomial& term : algebra.expanded(algebra.terms(e))) {
    auto [fixed, varying] = algebra.split(term);
    std::ranges::sort(varying.powers, {}, &expr::Power::atom);
    const Expr product = algebra.formula(varying);
    if (!coefficients.contains(product)) products.push_back(product);
    coefficients[product] += algebra.formula(fixed);
  }
  Expr sum;
  for (const Expr& product : products) sum += coefficients[product] * product;
  return sum;
}

}  // namespace

expr::Region stated_ranges(const Model& model, expr::Interval time) {
  expr::Region ranges{{expr::time(), time}};
  for (const State& state : model.states) ranges[state.symbol] = {.low = 0};
  for (const Parameter& p : model.parameters) ranges[p.symbol] = {p.value, p.value};
  return ranges;
}

bool is_shown_nonnegative(Expr e, const Vector& states, const expr::Region& ranges) {
  const auto holds = [&](Expr form) { return enclose(form, ranges).low >= 0; };
  if (holds(e)) return true;
  // The budget is about a third of a second. A longer proof is left undecided.
  constexpr std::size_t max_operations = 3'000'000;
  const expr::Budget budget(max_operations);
  try {
    expr::Algebra algebra(states);
    return holds(by_products_of_states(algebra, e)) || holds(algebra.formula(algebra.factored(e)));
  } catch (const expr::Intractable&) {
    return false;
  }
}

}  // namespace episweep::model
