#include "model/infected_set.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "expr/derivative.hpp"
#include "model/expansion.hpp"
#include "model/generic_point.hpp"

namespace episweep::model {
namespace {

/// Who loses and who gains by the terms that need two different states.
struct Contacts {
  std::map<int, std::set<int>> sources;     ///< For each state that gains, those that lose.
  std::vector<bool> is_infected_by_others;  ///< By such a term that does not hold the state itself.
  std::vector<bool> is_fed;                 ///< By any term with another state.
};

Contacts find_contacts(const Vector& rates, Expansion& expansion) {
  Contacts contacts{{}, std::vector<bool>(rates.size()), std::vector<bool>(rates.size())};
  std::map<std::set<int>, std::pair<std::set<int>, std::set<int>>> losers_and_gainers;
  for (int state = 0; state < std::ssize(rates); ++state) {
    for (const GuardedTerm& term : expansion.terms(rates[state])) {
      const std::vector<int> factors = expansion.states_in(term.product);
      const std::set<int> states(factors.begin(), factors.end());
      const bool gains = expansion.value(term.product) > 0;
      if (gains && states.size() > states.count(state)) contacts.is_fed[state] = true;
      if (states.size() < 2 || !(gains || states.contains(state))) continue;
      auto& [losers, gainers] = losers_and_gainers[states];
      (gains ? gainers : losers).insert(state);
    }
  }
  for (const auto& [states, parties] : losers_and_gainers) {
    for (const int gainer : parties.second) {
      contacts.sources[gainer].insert(parties.first.begin(), parties.first.end());
      if (!states.contains(gainer)) contacts.is_infected_by_others[gainer] = true;
    }
  }
  return contacts;
}

/// The states that have people in them without any infection: the susceptibles, and all that they
/// or births lead to.
std::vector<bool> find_residents(const Model& model, const Vector& rates, Expansion& expansion) {
  const Vector states = state_symbols(model);
  const std::vector<int> uninfected = uninfected_states(model);
  const std::vector<double> initial = evaluate(initial_values(model), expansion.point());
  const Contacts contacts = find_contacts(rates, expansion);
  const auto is_candidate = [&](int state) {
    return std::ranges::binary_search(uninfected, state) && !contacts.is_infected_by_others[state];
  };
  std::vector<bool> is_resident(states.size());
  std::vector<int> largest_first = uninfected;
  std::ranges::stable_sort(largest_first, std::greater(),
                           [&](int state) { return initial[state]; });
  for (const auto& [gainer, losers] : contacts.sources) {
    const auto main = std::ranges::find_if(largest_first, [&, &losers = losers](int state) {
      return losers.contains(state) && is_candidate(state);
    });
    if (main != largest_first.end() && initial[*main] > 0) is_resident[*main] = true;
  }
  for (const int state : uninfected) {
    const std::optional<Expr>& stated = model.infection->disease_free[state];
    if ((stated && !stated->is(0)) || (!contacts.is_fed[state] && initial[state] > 0))
      is_resident[state] = true;
  }
  for (bool grew = true; std::exchange(grew, false);) {
    expr::Values point = expansion.point();
    for (std::size_t i = 0; i < states.size(); ++i) point[states[i]] *= is_resident[i];
    const std::vector<double> inflows = evaluate(rates, point);
    for (const int state : uninfected) {
      if (!is_resident[state] && is_candidate(state) && inflows[state] > 0)
        is_resident[state] = grew = true;
    }
  }
  return is_resident;
}

}  // namespace

std::vector<Omission> complete_infected(Model& model, double start) {
  Infection& infection = *model.infection;
  const Vector states = state_symbols(model);
  const Vector rates = right_hand_side(model);
  const Vector listed = pick(states, infection.infected);
  const Vector inflows =
      substitute(pick(rates, infection.infected), expr::pair_up(listed, Vector(listed.size(), 0)));
  if (!depends_on(inflows, states)) return {};

  Expansion expansion(model, start);
  const std::vector<bool> is_resident = find_residents(model, rates, expansion);
  std::vector<int> empty;
  for (int state = 0; state < std::ssize(states); ++state) {
    if (!is_resident[state]) empty.push_back(state);
  }
  const Vector absent = pick(states, empty);
  std::vector<Omission> omissions;
  for (std::size_t next = 0; next < infection.infected.size(); ++next) {
    const int fed = infection.infected[next];
    const Vector slopes =
        limit_at_zero(gradient(rates[fed], absent), absent, model, expansion.point());
    const std::vector<double> values = evaluate(slopes, expansion.point());
    for (std::size_t k = 0; k < empty.size(); ++k) {
      // A slope that is zero for now may be switched on later.
      const bool feeds = values[k] > 0 || (values[k] == 0 && depends_on(slopes[k], {expr::time()}));
      if (!feeds || std::ranges::count(infection.infected, empty[k]) > 0) continue;
      omissions.push_back({empty[k], fed});
      infection.infected.push_back(empty[k]);
      infection.disease_free[empty[k]].reset();
      ++infection.added;
    }
  }
  return omissions;
}

}  // namespace episweep::model
