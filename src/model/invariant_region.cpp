#include "model/invariant_region.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/derivative.hpp"
#include "expr/simplify.hpp"

namespace episweep::model {

InvariantRegion invariant_region(const Model& model, const Population& population,
                                 const expr::Ranges& ranges) {
  using Kind = InvariantRegion::Kind;
  const Vector states = state_symbols(model);
  const Vector members = pick(states, population.states);
  const Expr change = population.change;
  if (expr::vanishes(change)) return {Kind::constant};
  if (is_shown_nonnegative(-change, states, ranges)) return {Kind::never_rises};

  // The guess is births less the lowest death rate times the total, both as in an empty world.
  const auto nobody = expr::pair_up(states, Vector(states.size(), 0));
  Expr births = simplify(substitute(change, nobody));
  const Vector losses = substitute(gradient(-change, members), nobody);
  const auto lowest = [&](Expr loss) {
    return std::pair(range_of(loss, ranges).low, length_of(loss));
  };
  Expr deaths = simplify(*std::ranges::min_element(losses, {}, lowest));
  const double most_births = range_of(births, ranges).high;
  const double fewest_deaths = range_of(deaths, ranges).low;
  if (!(fewest_deaths > 0 && std::isfinite(most_births) && most_births >= 0)) return {};
  if (depends_on(births, {expr::time()})) births = most_births;
  if (depends_on(deaths, {expr::time()})) deaths = fewest_deaths;

  const Expr slack =
      births - deaths * std::accumulate(members.begin(), members.end(), Expr()) - change;
  if (!is_shown_nonnegative(slack, states, ranges)) return {};
  return {expr::vanishes(slack) ? Kind::attracted : Kind::bounded, simplify(births / deaths)};
}

}  // namespace episweep::model
