#include "model/invariant_region.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/derivative.hpp"
#include "expr/symbolic/simplify.hpp"

namespace episweep::model {

namespace {

using Kind = InvariantRegion::Kind;

/// An upper bound on the total of some states.
struct UpperBound {
  Vector states;
  Expr total;
};

Expr total_of(const Vector& parts) { return std::accumulate(parts.begin(), parts.end(), Expr()); }

InvariantRegion invariant_region(const Model& model, const Population& population,
                                 const expr::Region& ranges,
                                 const std::vector<UpperBound>& upper_bounds) {
  const Vector states = state_symbols(model);
  const Vector members = pick(states, population.states);
  const Expr change = population.change;
  if (expr::vanishes(change)) return {Kind::constant};
  if (is_shown_nonnegative(-change, states, ranges)) return {Kind::never_rises};

  // The trial bound on the derivative is births minus the lowest death rate times the total. Both
  // rates are taken where all states are zero.
  const auto all_zero = expr::pair_up(states, Vector(states.size(), 0));
  Expr births = simplify(substitute(change, all_zero));
  const Vector losses = substitute(gradient(-change, members), all_zero);
  const auto lowest = [&](Expr loss) {
    return std::pair(enclose(loss, ranges).low, length_of(loss));
  };
  Expr deaths = simplify(*std::ranges::min_element(losses, {}, lowest));
  const double most_births = enclose(births, ranges).high;
  const double fewest_deaths = enclose(deaths, ranges).low;
  if (!(fewest_deaths > 0 && std::isfinite(most_births) && most_births >= 0)) return {};
  if (depends_on(births, {expr::time()})) births = most_births;
  if (depends_on(deaths, {expr::time()})) deaths = fewest_deaths;

  // The inflow from another population is largest if all of it is in its most productive state.
  Expr slack = births - deaths * total_of(members) - change;
  for (const UpperBound& upper_bound : upper_bounds) {
    if (!depends_on(change, upper_bound.states)) continue;
    const Vector yields = substitute(gradient(change, upper_bound.states), all_zero);
    const Expr most = simplify(
        std::ranges::max(yields, {}, [&](Expr yield) { return enclose(yield, ranges).high; }));
    if (!(enclose(most, ranges).low > 0) || depends_on(most, {expr::time()})) continue;
    slack += most * total_of(upper_bound.states);
    births += most * upper_bound.total;
  }
  if (!is_shown_nonnegative(slack, states, ranges)) return {};
  const bool is_exact = expr::vanishes(births - deaths * total_of(members) - change);
  return {is_exact ? Kind::attracted : Kind::bounded, simplify(births / deaths)};
}

}  // namespace

std::vector<InvariantRegion> invariant_regions(const Model& model,
                                               const std::vector<Population>& populations,
                                               const expr::Region& ranges) {
  std::vector<InvariantRegion> regions(populations.size());
  std::vector<UpperBound> upper_bounds;
  for (bool grew = true; std::exchange(grew, false);) {
    for (std::size_t i = 0; i < populations.size(); ++i) {
      if (regions[i].kind != Kind::unknown) continue;
      regions[i] = invariant_region(model, populations[i], ranges, upper_bounds);
      if (regions[i].kind == Kind::unknown) continue;
      const Expr start = simplify(total_of(pick(initial_values(model), populations[i].states)));
      const bool starts_higher = evaluate(start - regions[i].bound, stated_values(model)) > 0;
      upper_bounds.push_back({pick(state_symbols(model), populations[i].states),
                              starts_higher ? start : regions[i].bound});
      grew = true;
    }
  }
  return regions;
}

}  // namespace episweep::model
