#include <algorithm>

#include "bifurcation/roots.hpp"

namespace episweep::bifurcation {

EquilibriumSet find_equilibria(const model::Model& model, double start, const jit::Target& target) {
  const Autonomous system(model, start);
  EquilibriumSet set{.accumulators = system.accumulators};
  if (system.core.empty()) return set;
  const InitialGuesses guesses(system, std::nullopt, target);
  const VectorField field(system, std::nullopt, guesses.scales({0}), target);
  const InitialGuesses::DiseaseFreeGuess reproduction = guesses.reproduction({0});
  set.r0 = reproduction.r0[0];
  set.conserved_totals = field.totals();

  const Eigen::VectorXd disease_free = reproduction.disease_free.row(0);
  const Eigen::VectorXd settled = guesses.settled({0}).row(0);
  for (const Position& root :
       find_roots(field, 0, {field.position(disease_free, 0), field.position(settled, 0)}, 1)) {
    Equilibrium point = field.describe(root);
    point.isolated = kind_of(field, root) != Root::on_continuum;
    point.approached = are_same(field, root, field.position(settled, 0));
    const bool is_guess =
        point.approached || are_same(field, root, field.position(disease_free, 0));
    for (const int state : is_guess ? system.accumulators : std::vector<int>())
      point.states[state] = (point.approached ? settled : disease_free)[state];
    const auto stands_for_it = [&](const Equilibrium& other) {
      return !other.isolated && other.endemic == point.endemic;
    };
    if (point.isolated || is_guess || std::ranges::none_of(set.points, stands_for_it))
      set.points.push_back(std::move(point));
  }
  // Disease-free states come first, and the others by their number of infected.
  std::ranges::stable_sort(set.points, {}, [&](const Equilibrium& point) {
    const Position position =
        field.position(Eigen::VectorXd::Map(point.states.data(), std::ssize(point.states)), 0);
    return model.infection ? position(field.infected()).sum() : position[0];
  });
  return set;
}

}  // namespace episweep::bifurcation
