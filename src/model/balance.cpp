#include "model/balance.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "model/unmatched_inflows.hpp"

namespace episweep::model {
namespace {

using expr::Polynomial;

/// Whether `gain` of `state` looks like a mistyped transfer: it nearly matches a loss that no other
/// state gains, but has a different rate or a different state in it.
bool is_mistyped_transfer(const TermBalance& ode_terms, int state, const Monomial& gain) {
  const Monomial rate = ode_terms.rate_of(gain);
  const auto is_outflow = [&](const Flow& flow) {
    return flow.from && flow.to &&
           depends_on(ode_terms.shape_of(gain), {ode_terms.states()[*flow.from]});
  };
  if (rate.powers.empty() || !ode_terms.is_gain(gain) ||
      std::ranges::any_of(ode_terms.model().flows, is_outflow))
    return false;
  bool has_loss = false;
  for (const auto& [other, term] : ode_terms.like(gain)) {
    if (other == state) continue;
    if (ode_terms.is_gain(term) || ode_terms.is_share(gain, term)) return false;
    has_loss = true;
  }
  return has_loss || std::ranges::any_of(ode_terms.total(), [&](const Monomial& loss) {
           return !ode_terms.is_gain(loss) && are_alike(ode_terms.rate_of(loss), rate) &&
                  !are_alike(loss, gain);
         });
}

/// A state that no rate depends on is a counter if the total is simpler without it. The recovered
/// of a closed population are not, since they make up for a loss.
std::vector<int> remove_counters(TermBalance& ode_terms) {
  const Vector used = expr::symbols_of(right_hand_side(ode_terms.model()));
  const auto weight = [](const Polynomial& sum) {
    double all = 0;
    for (const Monomial& term : sum) all += std::abs(term.coefficient);
    return all;
  };
  std::vector<int> counters;
  for (int state = static_cast<int>(ode_terms.states().size()); state-- > 0;) {
    const auto is_transfer = [&](const Flow& flow) { return flow.from && flow.to == state; };
    if (std::ranges::count(used, ode_terms.states()[state]) > 0 ||
        std::ranges::any_of(ode_terms.model().flows, is_transfer))
      continue;
    Polynomial without = ode_terms.terms(state) * Polynomial{{-1}};
    without.insert(without.end(), ode_terms.total().begin(), ode_terms.total().end());
    const auto is_mistyped = [&](const Monomial& term) {
      return is_mistyped_transfer(ode_terms, state, term);
    };
    if (weight(combined(without)) >= weight(ode_terms.total()) ||
        std::ranges::any_of(ode_terms.terms(state), is_mistyped))
      continue;
    counters.insert(counters.begin(), state);
    ode_terms.close(state);
  }
  return counters;
}

/// The states that lose what `gain` brings to `state`.
std::vector<int> sources_of(const TermBalance& ode_terms, int state, const Monomial& gain,
                            const NextGeneration* parts) {
  // An infection may hold another group's rate of recovery, as R0 * gamma * I does.
  const bool may_infect = parts && parts->entered_from_nowhere.contains(state);
  std::vector<int> sources;
  for (const auto& [from, loss] : ode_terms.like(gain)) {
    if (loss.coefficient < 0 && ode_terms.is_share(gain, loss) &&
        (!may_infect || are_alike(gain, loss)))
      sources.push_back(from);
  }
  // A virion is used up as it infects a cell, but it is the cell that moves.
  const auto is_infected = [&](int from) {
    return parts && std::ranges::count(parts->infected, from) > 0;
  };
  if (ode_terms.factors_of(gain).size() > 1 && !std::ranges::all_of(sources, is_infected))
    std::erase_if(sources, is_infected);
  return sources;
}

std::vector<Population> find_populations(TermBalance& ode_terms, const std::vector<int>& counters,
                                         const NextGeneration* parts) {
  const int count = static_cast<int>(ode_terms.states().size());
  std::vector<int> leader(count);
  std::iota(leader.begin(), leader.end(), 0);
  const auto unite = [&](int a, int b) {
    const auto [kept, dropped] = std::minmax({leader[a], leader[b]});
    if (kept != dropped) std::ranges::replace(leader, dropped, kept);
  };
  for (const Flow& flow : ode_terms.model().flows) {
    if (flow.from && flow.to) unite(*flow.from, *flow.to);
  }
  for (int state = 0; state < count; ++state) {
    for (const Monomial& gain : ode_terms.terms(state)) {
      if (gain.coefficient < 0 || ode_terms.shape_of(gain).is_constant()) continue;
      for (const int source : sources_of(ode_terms, state, gain, parts)) unite(source, state);
    }
  }
  std::map<int, std::pair<std::vector<int>, Polynomial>> groups;
  for (int state = 0; state < count; ++state) {
    if (std::ranges::binary_search(counters, state)) continue;
    auto& [members, change] = groups[leader[state]];
    members.push_back(state);
    change.insert(change.end(), ode_terms.terms(state).begin(), ode_terms.terms(state).end());
  }
  std::vector<Population> all;
  all.reserve(groups.size());
  for (const auto& [first, group] : groups)
    all.push_back({group.first, ode_terms.formula(combined(group.second))});
  return all;
}

}  // namespace

std::optional<Balance> find_balance(const Model& model, double start) {
  const auto parts =
      model.infection ? std::make_unique<NextGeneration>(next_generation(model, start)) : nullptr;
  try {
    TermBalance ode_terms(model, start);
    Balance balance{.counters = remove_counters(ode_terms)};
    balance.change = ode_terms.formula(ode_terms.total());
    balance.populations = find_populations(ode_terms, balance.counters, parts.get());
    balance.unmatched_inflows = find_unmatched_inflows(ode_terms, balance.populations, parts.get());
    return balance;
  } catch (const expr::Intractable&) {
    return std::nullopt;
  }
}

}  // namespace episweep::model
