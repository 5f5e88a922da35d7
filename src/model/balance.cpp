#include "model/balance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "model/leftovers.hpp"

namespace episweep::model {
namespace {

using expr::Polynomial;

/// Whether `gain` of `state` looks meant to take up a loss that no other state does, but has
/// another rate or another state in it.
bool is_mistyped_transfer(const Accounts& accounts, int state, const Monomial& gain) {
  const Monomial rate = accounts.rate_of(gain);
  const auto is_way_out = [&](const Flow& flow) {
    return flow.from && flow.to &&
           depends_on(accounts.shape_of(gain), {accounts.states()[*flow.from]});
  };
  if (rate.powers.empty() || !accounts.is_gain(gain) ||
      std::ranges::any_of(accounts.model().flows, is_way_out))
    return false;
  bool has_loss = false;
  for (const auto& [other, term] : accounts.like(gain)) {
    if (other == state) continue;
    if (accounts.is_gain(term) || accounts.is_share(gain, term)) return false;
    has_loss = true;
  }
  return has_loss || std::ranges::any_of(accounts.total(), [&](const Monomial& loss) {
           return !accounts.is_gain(loss) && are_alike(accounts.rate_of(loss), rate) &&
                  !are_alike(loss, gain);
         });
}

/// A state that no rate depends on is a counter if the total is simpler without it. The recovered
/// of a closed population are not, since they make up for a loss.
std::vector<int> set_counters_aside(Accounts& accounts) {
  const Vector used = expr::symbols_of(right_hand_side(accounts.model()));
  const auto weight = [](const Polynomial& sum) {
    double all = 0;
    for (const Monomial& term : sum) all += std::abs(term.coefficient);
    return all;
  };
  std::vector<int> counters;
  for (int state = static_cast<int>(accounts.states().size()); state-- > 0;) {
    const auto is_transfer = [&](const Flow& flow) { return flow.from && flow.to == state; };
    if (std::ranges::count(used, accounts.states()[state]) > 0 ||
        std::ranges::any_of(accounts.model().flows, is_transfer))
      continue;
    Polynomial without = accounts.terms(state) * Polynomial{{-1}};
    without.insert(without.end(), accounts.total().begin(), accounts.total().end());
    const auto is_slip = [&](const Monomial& term) {
      return is_mistyped_transfer(accounts, state, term);
    };
    if (weight(combined(without)) >= weight(accounts.total()) ||
        std::ranges::any_of(accounts.terms(state), is_slip))
      continue;
    counters.insert(counters.begin(), state);
    accounts.close(state);
  }
  return counters;
}

/// The states that lose what `gain` brings to `state`.
std::vector<int> sources_of(const Accounts& accounts, int state, const Monomial& gain,
                            const NextGeneration* parts) {
  // An infection may hold another group's rate of recovery, as R0 * gamma * I does.
  const bool may_infect = parts && parts->entered_from_nowhere.contains(state);
  std::vector<int> sources;
  for (const auto& [from, loss] : accounts.like(gain)) {
    if (loss.coefficient < 0 && accounts.is_share(gain, loss) &&
        (!may_infect || are_alike(gain, loss)))
      sources.push_back(from);
  }
  // A virion is used up as it infects a cell, but it is the cell that moves.
  const auto is_infected = [&](int from) {
    return parts && std::ranges::count(parts->infected, from) > 0;
  };
  if (accounts.factors_of(gain).size() > 1 && !std::ranges::all_of(sources, is_infected))
    std::erase_if(sources, is_infected);
  return sources;
}

std::vector<Population> find_populations(Accounts& accounts, const std::vector<int>& counters,
                                         const NextGeneration* parts) {
  const int count = static_cast<int>(accounts.states().size());
  std::vector<int> leader(count);
  std::iota(leader.begin(), leader.end(), 0);
  const auto unite = [&](int a, int b) {
    const auto [kept, dropped] = std::minmax({leader[a], leader[b]});
    if (kept != dropped) std::ranges::replace(leader, dropped, kept);
  };
  for (const Flow& flow : accounts.model().flows) {
    if (flow.from && flow.to) unite(*flow.from, *flow.to);
  }
  for (int state = 0; state < count; ++state) {
    for (const Monomial& gain : accounts.terms(state)) {
      if (gain.coefficient < 0 || accounts.shape_of(gain).is_constant()) continue;
      for (const int source : sources_of(accounts, state, gain, parts)) unite(source, state);
    }
  }
  std::map<int, std::pair<std::vector<int>, Polynomial>> groups;
  for (int state = 0; state < count; ++state) {
    if (std::ranges::binary_search(counters, state)) continue;
    auto& [members, change] = groups[leader[state]];
    members.push_back(state);
    change.insert(change.end(), accounts.terms(state).begin(), accounts.terms(state).end());
  }
  std::vector<Population> all;
  all.reserve(groups.size());
  for (const auto& [first, group] : groups)
    all.push_back({group.first, accounts.formula(combined(group.second))});
  return all;
}

}  // namespace

std::optional<Balance> find_balance(const Model& model, double start) {
  const auto parts =
      model.infection ? std::make_unique<NextGeneration>(next_generation(model, start)) : nullptr;
  try {
    Accounts accounts(model, start);
    Balance balance{.counters = set_counters_aside(accounts)};
    balance.change = accounts.formula(accounts.total());
    balance.populations = find_populations(accounts, balance.counters, parts.get());
    balance.leftovers = find_leftovers(accounts, balance.populations, parts.get());
    return balance;
  } catch (const expr::Intractable&) {
    return std::nullopt;
  }
}

}  // namespace episweep::model
