#include "expr/symbolic/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "expr/symbolic/budget.hpp"

namespace episweep::expr {
namespace {

/// Equal for like terms. Its order is the lexicographic one that long division needs.
using MonomialKey = std::vector<std::pair<int, int>>;

MonomialKey key_of(const Monomial& term) {
  MonomialKey key;
  key.reserve(term.powers.size());
  for (const auto [atom, exponent] : term.powers) key.emplace_back(-atom, exponent);
  std::ranges::sort(key, std::greater());
  return key;
}

const Monomial& leading_term(const Polynomial& p) {
  return *std::ranges::max_element(p, {}, key_of);
}

}  // namespace

int Monomial::exponent_of(int atom) const {
  const auto found = std::ranges::find(powers, atom, &Power::atom);
  return found == powers.end() ? 0 : found->exponent;
}

Monomial operator*(Monomial a, const Monomial& b) {
  a.coefficient *= b.coefficient;
  if (a.coefficient == 0) return {0};
  for (const Power& power : b.powers) {
    const auto same = std::ranges::find(a.powers, power.atom, &Power::atom);
    if (same == a.powers.end()) {
      a.powers.push_back(power);
    } else {
      same->exponent += power.exponent;
    }
  }
  std::erase_if(a.powers, [](Power power) { return power.exponent == 0; });
  return a;
}

Monomial raised(Monomial base, int exponent) {
  base.coefficient = std::pow(base.coefficient, exponent);
  for (Power& power : base.powers) power.exponent *= exponent;
  return exponent == 0 ? Monomial() : base;
}

bool are_alike(const Monomial& a, const Monomial& b) {
  return std::ranges::is_permutation(a.powers, b.powers);
}

bool contains(const Monomial& multiple, const Monomial& divisor) {
  return std::ranges::all_of(divisor.powers, [&](Power power) {
    return multiple.exponent_of(power.atom) / power.exponent >= 1;
  });
}

Polynomial combined(const Polynomial& terms) {
  // Sorting a term and finding its like take several times as long as making it.
  constexpr std::size_t operations_per_term = 4;
  Budget::spend(operations_per_term * terms.size());
  Polynomial sum;
  std::map<MonomialKey, std::size_t> places;
  for (const Monomial& term : terms) {
    const auto [place, is_new] = places.emplace(key_of(term), sum.size());
    if (is_new) {
      sum.push_back(term);
      continue;
    }
    double& total = sum[place->second].coefficient;
    total += term.coefficient;
    if (std::abs(total) < coefficient_round_off * std::abs(term.coefficient)) total = 0;
  }
  std::erase_if(sum, [](const Monomial& term) { return term.coefficient == 0; });
  return sum;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  Polynomial product;
  product.reserve(a.size() * b.size());
  for (const Monomial& left : a) {
    for (const Monomial& right : b) product.push_back(left * right);
  }
  return combined(product);
}

Polynomial operator/(Polynomial a, const Monomial& b) {
  const Monomial inverse = raised({1, b.powers}, -1);
  for (Monomial& term : a) {
    term = term * inverse;
    term.coefficient /= b.coefficient;
  }
  return a;
}

Monomial common_factor(const Polynomial& sum) {
  Monomial common = sum.front();
  for (const Monomial& term : sum) {
    for (Power& power : common.powers) {
      power.exponent = std::min(power.exponent, term.exponent_of(power.atom));
    }
    std::erase_if(common.powers, [](Power power) { return power.exponent == 0; });
    for (const Power& power : term.powers) {
      if (power.exponent < 0 && common.exponent_of(power.atom) == 0) common.powers.push_back(power);
    }
  }
  const auto all = [&](auto test) {
    return std::ranges::all_of(sum, test, &Monomial::coefficient);
  };
  const double size = std::abs(common.coefficient);
  common.coefficient = all([&](double c) { return std::abs(c) == size; }) ? size : 1;
  if (all([](double c) { return c < 0; })) common.coefficient *= -1;
  return common;
}

std::optional<Polynomial> divide(Polynomial dividend, const Polynomial& divisor) {
  const Monomial& lead = leading_term(divisor);
  // A longer quotient, as of x^9 - 1 by x - 1, would be no simplification.
  const std::size_t longest = dividend.size();
  Polynomial quotient;
  while (!dividend.empty()) {
    const Monomial top = leading_term(dividend);
    if (!contains(top, lead) || quotient.size() == longest) return std::nullopt;
    quotient.push_back((Polynomial{top} / lead).front());
    for (const Monomial& term : divisor) dividend.push_back(Monomial{-1} * quotient.back() * term);
    dividend = combined(dividend);
  }
  return quotient;
}

}  // namespace episweep::expr
