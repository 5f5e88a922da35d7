#include "expr/symbolic/terms.hpp"

#include <cmath>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

using TermList = std::vector<Term>;

/// A product that would multiply out into more terms than this stays whole.
constexpr std::size_t most_terms = 10'000;

/// The terms of something that is not multiplied out.
TermList whole_term(Expr e) {
  if (e.is(0)) return {};
  if (e.op() == Op::neg) return {{true, e.operand(0)}};
  if (e.is_constant() && e.value() < 0) return {{true, -e}};
  return {{false, e}};
}

template <class Change>
void append_terms(TermList& terms, const TermList& more, bool negate, const Change& change) {
  for (const Term& term : more) terms.push_back({term.negative != negate, change(term.value)});
}

}  // namespace

std::vector<Term> terms_of(Expr e, const Vector& states) {
  const Set varying = dependents({e}, states);
  const auto same = [](Expr value) { return value; };
  const auto combine = [&](Expr node, std::array<TermList, 3>& parts) {
    const Expr a = node.node()->operands[0];
    TermList terms;
    const Op op = node.op();
    if (op == Op::neg) {
      append_terms(terms, parts[0], true, same);
    } else if ((op == Op::add || op == Op::sub) && varying.contains(node)) {
      terms = std::move(parts[0]);
      append_terms(terms, parts[1], op == Op::sub, same);
    } else if (op == Op::mul && parts[0].size() * parts[1].size() <= most_terms) {
      for (const Term& left : parts[0]) {
        append_terms(terms, parts[1], left.negative, [&](Expr x) { return left.value * x; });
      }
    } else if (op == Op::div) {
      append_terms(terms, parts[0], false, [&](Expr x) { return x / node.operand(1); });
    } else if (op == Op::select &&
               (varying.contains(node.operand(1)) || varying.contains(node.operand(2)))) {
      append_terms(terms, parts[1], false, [&](Expr x) { return select(a, x, 0); });
      append_terms(terms, parts[2], false, [&](Expr x) { return select(a, 0, x); });
    } else {
      terms = whole_term(node);
    }
    return terms;
  };
  return fold<TermList>({e}, combine).front();
}

double size_of_terms(Expr e, const Vector& states, const Values& point) {
  double size = 0;
  for (const Term& term : terms_of(e, states)) size += std::abs(evaluate(term.value, point));
  return size;
}

}  // namespace episweep::expr
