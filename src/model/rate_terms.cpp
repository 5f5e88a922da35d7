#include "model/rate_terms.hpp"

#include <algorithm>
#include <cmath>

#include "expr/derivative.hpp"
#include "model/generic_point.hpp"

namespace episweep::model {

RateTerms::RateTerms(const Model& model, double start)
    : expansion(model, start), model_(model), is_infected_(model.states.size()) {
  for (const int state : model.infection->infected) is_infected_[state] = true;
}

std::vector<int> RateTerms::infected_in(const Monomial& product) const {
  std::vector<int> states = expansion.states_in(product);
  std::erase_if(states, [&](int state) { return !is_infected_[state]; });
  return states;
}

void RateTerms::add_written(TermRow& terms, const RateTerm& kind, const GuardedTerm& term,
                            bool fully) {
  const Terms monomials = fully ? expansion.monomials(term) : Terms{term};
  for (const GuardedTerm& monomial : monomials) {
    RateTerm& added = terms.emplace_back(kind);
    static_cast<GuardedTerm&>(added) = monomial;
    added.infected = infected_in(term.product);
    const bool is_its_own = std::ranges::count(added.infected, added.row) > 0;
    added.column = is_its_own ? added.row : added.infected.front();
    added.written = static_cast<int>(written.size());
    added.value = expansion.value(monomial.product);
  }
  written.push_back({term, monomials.size()});
}

/// For a term such as S exp(-beta I), which has the infected within a function. Its linear part
/// tells what it does, and a weight restores the rest.
void RateTerms::add_linearised(TermRow& terms, RateTerm kind, Expr term, bool fully) {
  const Vector infected = pick(state_symbols(model_), model_.infection->infected);
  Vector slopes =
      limit_at_zero(join(gradient(term, infected), {term}), infected, model_, expansion.point());
  const Expr at_zero = slopes.back();
  slopes.pop_back();
  const Expr linear = dot(slopes, infected);
  // Below this share of the term, rounding spoils the difference.
  constexpr double resolution = 1e-8;
  kind.weight = select(abs(linear) > resolution * abs(at_zero), (term - at_zero) / linear, 1);
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    for (const GuardedTerm& part : expansion.terms(slopes[j] * infected[j])) {
      add_written(terms, kind, part, fully);
    }
  }
}

void RateTerms::add(TermRow& terms, int row, Expr rate, RateTerm::Role role, bool fully) {
  const RateTerm kind{.row = row, .role = role};
  for (const GuardedTerm& term : expansion.terms(rate)) {
    const auto has_infected = [&](expr::Power p) { return expansion.atom(p.atom).has_infected; };
    if (!infected_in(term.product).empty()) {
      add_written(terms, kind, term, fully);
    } else if (std::ranges::any_of(term.product.powers, has_infected)) {
      add_linearised(terms, kind, expansion.formula(term), fully);
    }
  }
}

Monomial RateTerms::per(const Monomial& product, int state) {
  return product * raised(expansion.of_state(state), -1);
}

Expr RateTerms::sum(const std::vector<const RateTerm*>& terms, bool per_case, bool weighted) {
  Expr sum;
  for (std::size_t i = 0; i < terms.size();) {
    const RateTerm& first = *terms[i];
    const Written& typed = written[first.written];
    const auto is_like_first = [&](const RateTerm* other) {
      return other->written == first.written && other->weight == first.weight;
    };
    const bool is_whole = i + typed.monomials <= terms.size() &&
                          std::all_of(&terms[i], &terms[i] + typed.monomials, is_like_first);
    GuardedTerm term = is_whole ? static_cast<const GuardedTerm&>(typed) : first;
    if (per_case) term.product = per(term.product, first.column);
    sum += (weighted ? first.weight : 1) * expansion.formula(term);
    i += is_whole ? typed.monomials : 1;
  }
  return sum;
}

void cancel_opposites(TermRow& terms) {
  std::multimap<std::vector<std::pair<int, int>>, std::size_t> unpaired;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    RateTerm& term = terms[i];
    std::vector<std::pair<int, int>> key;
    for (const auto [atom, exponent] : term.product.powers) key.emplace_back(atom, exponent);
    std::ranges::sort(key);
    const auto [first, last] = unpaired.equal_range(key);
    const auto opposite = std::find_if(first, last, [&](const auto& entry) {
      const RateTerm& other = terms[entry.second];
      return other.guard == term.guard && other.weight == term.weight &&
             other.product.coefficient == -term.product.coefficient;
    });
    if (opposite == last) {
      unpaired.emplace(std::move(key), i);
      continue;
    }
    term.product.coefficient = terms[opposite->second].product.coefficient = 0;
    unpaired.erase(opposite);
  }
  std::erase_if(terms, [](const RateTerm& term) { return term.product.coefficient == 0; });
}

}  // namespace episweep::model
