#include "model/eliminated_susceptibles.hpp"

#include <algorithm>

namespace episweep::model {
namespace {

using Role = RateTerm::Role;

/// For beta I (N - I - R) / N, the transmitter is I, the rate is beta / N and the size is N.
struct SusceptiblePool {
  int transmitter;
  Monomial rate;
  Monomial size;
};

Monomial numerator_of(Monomial product) {
  std::erase_if(product.powers, [](expr::Power power) { return power.exponent < 0; });
  return product;
}

Monomial per_pair(const RateTerm& term, RateTerms& terms) {
  return terms.per(terms.per(term.product, term.infected[0]), term.infected[1]);
}

/// Each gain that is the rate of a loss of second order times a size.
std::vector<SusceptiblePool> find_pools(const std::vector<RateTerm*>& candidates,
                                        RateTerms& terms) {
  std::multimap<int, RateTerm*> gains;
  for (RateTerm* term : candidates) {
    if (term->is_linear() && term->is_gain()) gains.emplace(term->column, term);
  }
  std::vector<SusceptiblePool> pools;
  for (const RateTerm* loss : candidates) {
    if (loss->infected.size() != 2 || loss->is_gain()) continue;
    const Monomial rate = per_pair(*loss, terms);
    for (const int transmitter : loss->infected) {
      const auto [first, last] = gains.equal_range(transmitter);
      for (auto gain = first; gain != last; ++gain) {
        const Monomial full = terms.per(gain->second->product, transmitter);
        if (contains(full, numerator_of(rate)) || (!full.powers.empty() && contains(rate, full))) {
          gain->second->role = Role::infection;
          pools.push_back({transmitter, rate, full * raised(rate, -1)});
        }
      }
    }
  }
  return pools;
}

/// Whether `term` is the size of `pool` times the rate of a gain of second order, as is the
/// -p beta I of (1 - p) beta I (N - I) / N.
bool is_reduction(const RateTerm& term, const SusceptiblePool& pool,
                  const std::vector<RateTerm*>& candidates, RateTerms& terms) {
  const Monomial rate = terms.per(term.product, pool.transmitter) * raised(pool.size, -1);
  return std::ranges::any_of(candidates, [&](const RateTerm* other) {
    return other->infected.size() == 2 && other->is_gain() &&
           std::ranges::count(other->infected, pool.transmitter) > 0 &&
           are_alike(per_pair(*other, terms), rate);
  });
}

bool belongs_to(const RateTerm& term, const SusceptiblePool& pool,
                const std::vector<RateTerm*>& candidates, RateTerms& terms) {
  if (std::ranges::count(term.infected, pool.transmitter) == 0) return false;
  const Monomial rest = terms.per(term.product, pool.transmitter);
  if (!terms.expansion.states_in(rest).empty() && contains(rest, pool.rate)) return true;
  return term.is_linear() && !term.is_gain() && is_reduction(term, pool, candidates, terms);
}

}  // namespace

std::vector<RateTerm*> mark_eliminated_susceptibles(const std::vector<RateTerm*>& candidates,
                                                    RateTerms& terms) {
  const std::vector<SusceptiblePool> pools = find_pools(candidates, terms);
  std::vector<RateTerm*> depleting;
  for (RateTerm* term : candidates) {
    const auto has_it = [&](const SusceptiblePool& pool) {
      return belongs_to(*term, pool, candidates, terms);
    };
    if (!std::ranges::any_of(pools, has_it)) continue;
    term->role = Role::infection;
    depleting.push_back(term);
  }
  return depleting;
}

void ascribe_to_transmitters(TermRow& row, RateTerms& terms) {
  // A transmitter has a squared term if it is itself subtracted from the susceptibles it infects.
  std::map<int, Expr> squares;
  std::map<int, int> linear_terms;
  for (const RateTerm& term : row) {
    if (term.role != Role::infection) continue;
    if (term.is_linear()) ++linear_terms[term.column];
    if (term.infected.size() == 2 && term.infected[0] == term.infected[1]) {
      squares[term.column] += terms.expansion.formula({per_pair(term, terms), term.guard});
    }
  }
  TermRow others;
  for (RateTerm& term : row) {
    if (term.role != Role::infection || term.infected.size() != 2) continue;
    const int a = term.infected[0];
    const int b = term.infected[1];
    if (a == b) continue;
    if (squares.contains(a) && squares.contains(b)) {
      const Expr both = squares[a] + squares[b];
      const Expr share = select(equal(both, 0), 0.5, squares[a] / both);
      others.push_back(term);
      others.back().column = b;
      others.back().weight *= 1 - share;
      term.column = a;
      term.weight *= share;
    } else {
      const auto claim = [&](int state) {
        return linear_terms.contains(state) ? 2 - squares.count(state) : 0;
      };
      if (claim(a) != claim(b)) term.column = claim(a) > claim(b) ? a : b;
    }
  }
  row.insert(row.end(), others.begin(), others.end());
}

}  // namespace episweep::model
