#include <algorithm>

#include "equilibria/roots.hpp"

namespace episweep::equilibria {

Census find_equilibria(const model::Model& model, double start, const jit::Target& target) {
  const Autonomous system(model, start);
  Census census{.tallies = system.tallies};
  if (system.core.empty()) return census;
  const Landmarks landmarks(system, std::nullopt, target);
  const Field field(system, std::nullopt, landmarks.scales({0}), target);
  const Landmarks::Reproduction reproduction = landmarks.reproduction({0});
  census.r0 = reproduction.r0[0];
  census.conserved_totals = field.totals();

  const Eigen::VectorXd disease_free = reproduction.disease_free.row(0);
  const Eigen::VectorXd settled = landmarks.settled({0}).row(0);
  for (const Position& root :
       find_roots(field, 0, {field.position(disease_free, 0), field.position(settled, 0)}, 1)) {
    Point point = field.describe(root);
    point.isolated = kind_of(field, root) != Root::on_continuum;
    point.approached = are_same(field, root, field.position(settled, 0));
    const bool is_landmark =
        point.approached || are_same(field, root, field.position(disease_free, 0));
    if (is_landmark)
      point.states(system.tallies) = (point.approached ? settled : disease_free)(system.tallies);
    const auto stands_for_it = [&](const Point& other) {
      return !other.isolated && other.endemic == point.endemic;
    };
    if (point.isolated || is_landmark || std::ranges::none_of(census.points, stands_for_it))
      census.points.push_back(std::move(point));
  }
  // Disease-free states come first, and the others by their number of infected.
  std::ranges::stable_sort(census.points, {}, [&](const Point& point) {
    const Position position = field.position(point.states, 0);
    return model.infection ? position(field.infected()).sum() : position[0];
  });
  return census;
}

}  // namespace episweep::equilibria
