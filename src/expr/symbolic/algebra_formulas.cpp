// From polynomials back to formulas, as a person would write them.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "expr/symbolic/algebra.hpp"
#include "expr/symbolic/simplify.hpp"

namespace episweep::expr {
namespace {

/// The number of at most eight digits that `x` is but for round-off.
std::optional<double> as_round_number(double x) {
  const std::string digits = fmt::format("{:.8g}", x);
  double round = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), round);
  return std::abs(round - x) <= coefficient_round_off * x ? std::optional(round) : std::nullopt;
}

/// A positive coefficient as numerator and denominator: x / 365, not 0.00273972602739726 * x.
std::pair<Expr, Expr> as_fraction(double c) {
  if (const auto round = as_round_number(c)) return {*round, 1};
  if (const auto round = as_round_number(1 / c)) return {1, *round};
  constexpr std::array usual_denominators{3, 7, 12, 52, 365};  // Thirds, and units of time.
  for (const double denominator : usual_denominators) {
    if (const auto round = as_round_number(c * denominator)) return {*round, denominator};
  }
  return {c, 1};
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
  for (const Expr& part : parts)
    sum = negate ? sum + -part : has_minus_sign(part) ? sum - -part : sum + part;
  return negate ? -sum : sum;
}

}  // namespace

std::optional<Monomial> Algebra::most_shared(const Polynomial& sum) const {
  std::map<std::pair<int, int>, Polynomial> groups;
  for (const Monomial& term : sum) {
    Budget::spend(2 * term.powers.size());
    const Monomial varying = split(term).second;
    for (const auto [atom, exponent] : term.powers)
      groups[{atom, exponent > 0 ? 1 : -1}].push_back(varying);
  }
  std::optional<Monomial> best;
  std::size_t most = 0;
  for (const auto& [factor, shapes] : groups) {
    // (a + b) * X is one term to a reader, but X * (a + b * Y) hides one.
    const auto is_like_first = [&first = shapes.front()](const Monomial& shape) {
      return are_alike(shape, first);
    };
    const bool hides_terms = atoms_[factor.first].varies && factor.second > 0 &&
                             !std::ranges::all_of(shapes, is_like_first);
    const std::size_t saved =
        (shapes.size() - 1) * std::max<std::size_t>(atoms_[factor.first].sum.size(), 1);
    if (saved <= most || hides_terms) continue;
    most = saved;
    best = Monomial{1, {{factor.first, factor.second}}};
  }
  return best;
}

int Algebra::rank_of(const Monomial& term) const {
  const auto rank = [&](Power power) { return atoms_[power.atom].rank; };
  return term.powers.empty() ? 0 : rank(std::ranges::min(term.powers, {}, rank));
}

Expr Algebra::product(const Monomial& term, Expr bracket) const {
  if (term.coefficient == 0) return 0;
  std::vector<Power> powers = term.powers;
  std::ranges::stable_sort(powers, {}, [&](Power power) {
    const Atom& atom = atoms_[power.atom];
    return std::tuple(atom.varies, !atom.sum.empty(), !atom.arguments.empty(), atom.rank);
  });
  const bool bracket_varies =
      std::ranges::any_of(symbols_of({bracket}), [&](Expr s) { return variables_.contains(s); });
  auto [above, below] = as_fraction(std::abs(term.coefficient));
  for (const auto [atom, exponent] : powers) {
    if (atoms_[atom].varies && !bracket_varies) above *= std::exchange(bracket, 1);
    (exponent > 0 ? above : below) *= pow(formula(atom), std::abs(exponent));
  }
  const Expr size = above * bracket / below;
  return term.coefficient < 0 ? -size : size;
}

Expr Algebra::formula(const Polynomial& sum) {
  Polynomial rest = sum;
  std::ranges::stable_sort(rest, {}, [&](const Monomial& term) { return rank_of(term); });
  // Each part goes where its first term was.
  std::vector<std::size_t> places(sum.size());
  std::iota(places.begin(), places.end(), 0);
  Vector parts(sum.size());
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
  std::erase(parts, Expr(0));
  return add_up(parts);
}

Expr Algebra::simplest(Expr e) {
  const Expr as_sum = formula(terms(e));
  const Expr as_product = formula(factored(e));
  return length_of(as_product) < length_of(as_sum) ? as_product : as_sum;
}

}  // namespace episweep::expr
