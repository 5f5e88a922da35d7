#include "model/susceptible.hpp"

#include <algorithm>
#include <cmath>

#include "expr/derivative.hpp"

namespace episweep::model {

std::map<int, int> origins_of_infected(const Model& model, const InfectionSplit& split,
                                       const Vector& new_infections) {
  constexpr int nowhere = -1;
  const std::vector<int>& infected = model.infection->infected;
  const std::vector<int> uninfected = uninfected_states(model);
  // To compare risks, every uninfected state is given the same size.
  expr::Values point = split.terms.expansion.point();
  double fewest = HUGE_VAL;
  for (const int state : uninfected) fewest = std::min(fewest, point[model.states[state].symbol]);
  for (const int state : uninfected) point[model.states[state].symbol] = fewest;

  std::multimap<int, int> sources;
  for (const auto& [from, to] : split.moves) sources.emplace(to, from);
  std::map<int, int> origins;
  std::vector<int> known;
  for (std::size_t k = 0; k < infected.size(); ++k) {
    const int state = infected[k];
    // If some susceptibles are eliminated, a state's risk is measured relative to theirs.
    double highest = -HUGE_VAL;
    if (split.entered_from_nowhere.contains(state)) {
      origins[state] = nowhere;
      highest = 0;
    }
    std::vector<int> hosts;
    for (auto [source, last] = sources.equal_range(state); source != last; ++source) {
      if (std::ranges::binary_search(uninfected, source->second)) hosts.push_back(source->second);
    }
    for (const int host : hosts) {
      const bool has_rival = hosts.size() > 1 || origins.contains(state);
      const double risk =
          has_rival ? evaluate(derivative(new_infections[k], model.states[host].symbol), point) : 0;
      if (origins.contains(state) && !(risk > highest)) continue;
      origins[state] = host;
      highest = risk;
    }
    if (origins.contains(state)) known.push_back(state);
  }
  // Later stages of the infection inherit from the nearest earlier one.
  for (std::size_t next = 0; next < known.size(); ++next) {
    const int from = known[next];
    for (auto move = split.moves.lower_bound({from, 0});
         move != split.moves.end() && move->first == from; ++move) {
      if (origins.emplace(move->second, origins[from]).second) known.push_back(move->second);
    }
  }

  std::erase_if(origins, [](const auto& origin) { return origin.second == nowhere; });
  return origins;
}

Vector start_without_infection(const Model& model, const InfectionSplit& split,
                               const Vector& new_infections) {
  const std::map<int, int> origins = origins_of_infected(model, split, new_infections);
  Vector initial = initial_values(model);
  for (const int state : model.infection->infected) {
    if (origins.contains(state)) initial[origins.at(state)] += initial[state];
  }
  return initial;
}

}  // namespace episweep::model
