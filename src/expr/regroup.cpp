#include "expr/regroup.hpp"

#include <algorithm>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

/// Each addition waits for the one before, so longer sums are made of chains of this length.
constexpr std::size_t chain_length = 8;
/// Longer sums are closed before they go on, which keeps the cost of this pass linear.
constexpr std::size_t most_open_terms = 128;

Combination collect(const Combination& terms) {
  Combination collected;
  for (const Scaled& term : terms) {
    const auto like = std::ranges::find(collected, term.factor, &Scaled::factor);
    if (like == collected.end()) {
      collected.push_back(term);
    } else {
      like->coefficient += term.coefficient;
    }
  }
  return collected;
}

Scaled collapse(const Combination& terms) {
  Combination collected = collect(terms);
  if (collected.size() == 1) return collected.front();
  // What is ready first is added first.
  std::ranges::stable_sort(collected, {}, [](const Scaled& term) {
    return term.factor.is_constant() ? 0 : term.factor.is_symbol() ? 1 : 2;
  });
  Expr sum;
  for (std::size_t first = 0; first < collected.size(); first += chain_length) {
    Expr chain;
    for (std::size_t i = first; i < std::min(first + chain_length, collected.size()); ++i) {
      chain += collected[i].value();
    }
    sum += chain;
  }
  return {1, sum};
}

Combination negated(Combination terms) {
  for (Scaled& term : terms) term.coefficient = -term.coefficient;
  return terms;
}

}  // namespace

std::vector<Combination> combinations_of(const Vector& roots, const Vector& varying) {
  const Set varies = dependents(roots, varying);
  NodeMap<int> uses = count_uses(roots);

  const auto combine = [&](Expr node, std::array<Combination, 3>& parts) -> Combination {
    if (!varies.contains(node)) return {{node, 1}};
    if (node.is_symbol()) return {{1, node}};
    if (node.op() == Op::neg) return negated(parts[0]);
    if (node.op() == Op::add || node.op() == Op::sub) {
      Combination terms = std::move(parts[0]);
      for (const Scaled& term : node.op() == Op::add ? parts[1] : negated(parts[1]))
        terms.push_back(term);
      return uses[node] > 1 || terms.size() > most_open_terms ? Combination{collapse(terms)}
                                                              : terms;
    }
    const Scaled a = collapse(parts[0]);
    const Scaled b = collapse(parts[1]);
    if (node.op() == Op::mul) return {{a.coefficient * b.coefficient, a.factor * b.factor}};
    if (node.op() == Op::div) return {{a.coefficient / b.coefficient, a.factor * (1 / b.factor)}};
    return {{1, make(node.op(), a.value(), b.value(), collapse(parts[2]).value())}};
  };
  std::vector<Combination> sums = fold<Combination>(roots, combine);
  for (Combination& terms : sums) terms = collect(terms);
  return sums;
}

Vector regroup(const Vector& roots, const Vector& varying) {
  Vector results;
  for (const Combination& terms : combinations_of(roots, varying))
    results.push_back(collapse(terms).value());
  return results;
}

}  // namespace episweep::expr
