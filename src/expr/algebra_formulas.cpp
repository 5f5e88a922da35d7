// From polynomials back to formulas, as a person would write them.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "expr/algebra.hpp"
#include "expr/simplify.hpp"

namespace episweep::expr {
namespace {

/// The number of at most eight digits that `x` is but for round-off.
std::optional<double> as_round_number(double x) {
  const std::string digits = fmt::format("{:.8g}", x);
  double round = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), round);
  return std::abs(round - x) <= 1e-14 * x ? std::optional(round) : std::nullopt;
}

/// A positive coefficient as numerator and denominator: x / 365, not 0.00273972602739726 * x.
std::pair<Expr, Expr> as_fraction(double c) {
  if (const auto round = as_round_number(c)) return {*round, 1};
  if (const auto round = as_round_number(1 / c)) return {1, *round};
  for (const double denominator : {3, 7, 12, 52, 365}) {
    if (const auto round = as_round_number(c * denominator)) return {*round, denominator};
  }
  return {c, 1};
}

/// The factor that most terms have, as its first power or its reciprocal, if two or more do.
std::optional<Monomial> most_shared(const Polynomial& sum) {
  std::map<std::pair<int, int>, int> counts;
  for (const Monomial& term : sum) {
    for (const auto [atom, exponent] : term.powers) ++counts[{atom, exponent > 0 ? 1 : -1}];
  }
  const auto most =
      std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  if (most == counts.end() || most->second < 2) return std::nullopt;
  return Monomial{1, {{most->first.first, most->first.second}}};
}

/// Unlike `common_factor`, this leaves denominators that only some terms have.
Monomial shared_factor(const Polynomial& group) {
  Monomial shared{common_factor(group).coefficient, group.front().powers};
  for (const Monomial& term : group) {
    for (auto& [atom, exponent] : shared.powers) {
      exponent = std::clamp(term.exponent_of(atom), std::min(exponent, 0), std::max(exponent, 0));
    }
  }
  std::erase_if(shared.powers, [](Power power) { return power.exponent == 0; });
  return shared;
}

bool has_minus_sign(Expr e) { return e.op() == Op::neg || (e.is_constant() && e.value() < 0); }

/// Begins with a positive part if there is one, and makes -a - b into -(a + b).
Expr add_up(Vector parts) {
  const auto positive = std::ranges::find_if_not(parts, has_minus_sign);
  const bool negate = positive == parts.end();
  if (!negate) std::rotate(parts.begin(), positive, positive + 1);
  Expr sum;
  for (const Expr part : parts)
    sum = negate ? sum + -part : has_minus_sign(part) ? sum - -part : sum + part;
  return negate ? -sum : sum;
}

}  // namespace

Expr Algebra::product(const Monomial& term, Expr bracket) const {
  if (term.coefficient == 0) return 0;
  std::vector<Power> powers = term.powers;
  std::ranges::stable_sort(powers, {}, [&](Power power) {
    const Atom& atom = atoms_[power.atom];
    return std::tuple(atom.varies, !atom.sum.empty(), !atom.arguments.empty());
  });
  auto [above, below] = as_fraction(std::abs(term.coefficient));
  for (const auto [atom, exponent] : powers) {
    (exponent > 0 ? above : below) *= pow(formula(atom), std::abs(exponent));
  }
  const Expr size = above * bracket / below;
  return term.coefficient < 0 ? -size : size;
}

Expr Algebra::formula(const Polynomial& sum) {
  Polynomial rest = sum;
  // Each part, with the place in `sum` of its first term.
  std::vector<std::size_t> places(sum.size());
  for (std::size_t i = 0; i < sum.size(); ++i) places[i] = i;
  std::map<std::size_t, Expr> parts;
  while (const auto factor = most_shared(rest)) {
    spend(rest.size());
    Polynomial group;
    std::size_t first = 0;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < rest.size(); ++i) {
      if (contains(rest[i], *factor)) {
        if (group.empty()) first = places[i];
        group.push_back(rest[i]);
      } else {
        std::swap(rest[kept], rest[i]);
        places[kept++] = places[i];
      }
    }
    rest.resize(kept);
    const Monomial shared = shared_factor(group);
    parts[first] = product(shared, formula(group / shared));
  }
  for (std::size_t i = 0; i < rest.size(); ++i) parts[places[i]] = formula(rest[i]);
  Vector ordered;
  for (const auto& [place, part] : parts) ordered.push_back(part);
  return add_up(ordered);
}

Expr Algebra::simplest(Expr e) {
  const Expr as_sum = formula(terms(e));
  const Expr as_product = formula(factored(e));
  return length_of(as_product) < length_of(as_sum) ? as_product : as_sum;
}

}  // namespace episweep::expr
