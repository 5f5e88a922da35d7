#include "model/totals.hpp"

#include <algorithm>
#include <map>

#include "expr/symbolic/terms.hpp"

namespace episweep::model {
namespace {

std::optional<Model> with_remainder(const Model& model, int total, const std::vector<int>& members,
                                    const expr::Region& ranges) {
  const Vector states = state_symbols(model);
  const Vector rates = right_hand_side(model);
  State remainder = model.states[total];
  remainder.equation = rates[total];
  Expr sum;
  for (const int member : members) {
    remainder.name += " - " + model.states[member].name;
    remainder.initial -= model.states[member].initial;
    remainder.equation -= rates[member];
    sum += states[member];
  }
  constexpr double rounding = 1e-12;  // The parts may add up to slightly more than the total.
  const std::vector<double> start =
      evaluate({remainder.initial, model.states[total].initial}, stated_values(model));
  if (!(start[0] >= -rounding * start[1] && start[1] > 0) ||
      !is_shown_nonnegative(substitute(remainder.equation, {{states[total], sum}}), states,
                            ranges)) {
    return std::nullopt;
  }

  remainder.name = "(" + remainder.name + ")";
  remainder.symbol = expr::symbol(remainder.name);
  remainder.initial = max(remainder.initial, 0);
  Model result = model;
  result.events.clear();
  std::erase_if(result.flows,
                [&](const Flow& flow) { return flow.from == total || flow.to == total; });
  result.states[total] = remainder;
  return rewritten(result, {{states[total], remainder.symbol + sum}}, 0);
}

/// 2 if the total and the population meet in a term with no other state, 1 if they meet at all.
int closeness(const Model& model, int total, const std::vector<int>& members) {
  const Vector states = state_symbols(model);
  const Vector rates = right_hand_side(model);
  const Vector parts = pick(states, members);
  if (depends_on(rates[total], parts)) return 2;
  if (!depends_on(pick(rates, members), {states[total]})) return 0;
  Vector others = states;
  for (const Expr& own : join(parts, {states[total]})) std::erase(others, own);
  for (const int member : members) {
    for (const expr::Term& term : terms_of(rates[member], states)) {
      if (depends_on(term.value, {states[total]}) && !depends_on(term.value, others)) return 2;
    }
  }
  return 1;
}

}  // namespace

std::optional<Model> with_totals_resolved(const Model& model, const Balance& balance,
                                          const expr::Region& ranges) {
  const std::vector<Population>& populations = balance.populations;
  std::multimap<int, std::pair<std::size_t, std::size_t>, std::greater<>> pairs;
  for (std::size_t alone = 0; alone < populations.size(); ++alone) {
    const int total = populations[alone].states.front();
    const bool is_infected =
        model.infection && std::ranges::count(model.infection->infected, total) > 0;
    if (populations[alone].states.size() > 1 || is_infected) continue;
    for (std::size_t parts = 0; parts < populations.size(); ++parts) {
      const int close = parts == alone ? 0 : closeness(model, total, populations[parts].states);
      if (close > 0) pairs.emplace(close, std::pair(alone, parts));
    }
  }
  std::optional<Model> resolved;
  expr::Region wider = ranges;
  std::vector<bool> is_taken(populations.size());
  for (const auto& [close, pair] : pairs) {
    const auto [alone, parts] = pair;
    if (is_taken[alone] || is_taken[parts]) continue;
    const int total = populations[alone].states.front();
    std::optional<Model> next =
        with_remainder(resolved ? *resolved : model, total, populations[parts].states, wider);
    if (!next) continue;
    wider[next->states[total].symbol] = {.low = 0};
    is_taken[alone] = is_taken[parts] = true;
    resolved = std::move(next);
  }
  return resolved;
}

}  // namespace episweep::model
