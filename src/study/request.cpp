#include "study/request.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "expr/array.hpp"
#include "study/io/diagnostics.hpp"
#include "support/assert.hpp"

namespace episweep::study {

Request request_for_outputs(const Study& study) {
  Request request{.inputs = study.input_parameters, .solver = study.solver};
  for (int i = 0; i < std::ssize(study.scenarios); ++i) request.scenarios.push_back(i);
  return request;
}

int stored_firings(const Study& study) {
  constexpr std::size_t most_stored = 100;  // About the size of one more trajectory.
  if (study.trajectories.empty()) return 0;
  std::size_t most = 0;
  for (const Scenario& scenario : study.scenarios) {
    for (const model::Event& event : scenario.model.events)
      most = std::max(most, event.every || event.when ? most_stored : event.times.size());
  }
  return static_cast<int>(std::min(most, most_stored));
}

Request request_for_file(const Study& study) {
  Request request = request_for_outputs(study);
  request.trajectories = study.trajectories;
  request.differentiated = study.analysis.local;
  request.logged_firings = stored_firings(study);
  request.predictions = study.stores_predictions && !study.observations.empty();
  return request;
}

model::Named trajectory_of(const Study& study, const Scenario& scenario, const std::string& name) {
  const auto stored = std::ranges::find(study.trajectories, name);
  if (stored != study.trajectories.end())
    return scenario.trajectories[stored - study.trajectories.begin()];

  const model::Model& model = scenario.model;
  std::vector<model::Named> all;
  for (const model::State& state : model.states)
    all.push_back({state.name, state.symbol, state.shape});
  all.insert(all.end(), model.definitions.begin(), model.definitions.end());
  if (model.infection) all.push_back({"Rt", model::rt_symbol()});
  std::vector<std::string> known;
  for (const model::Named& whole : all) {
    if (known.emplace_back(whole.name) == name) return whole;
    if (!name.starts_with(whole.name + "[")) continue;
    for (int i = 0; const std::string& part : element_names(model, whole.name, whole.shape)) {
      if (known.emplace_back(part) == name) return {name, element(whole.value, i)};
      ++i;
    }
  }
  throw InputError(
      fmt::format("unknown trajectory '{}'; {}", name, suggest(name, known, "trajectories")));
}

Eigen::MatrixXd parameter_table(const Scenario& scenario, const std::vector<int>& inputs,
                                const Eigen::MatrixXd& values) {
  EPISWEEP_ASSERT(values.cols() == std::ssize(inputs));
  const auto& parameters = scenario.model.parameters;
  Eigen::MatrixXd table(values.rows(), parameters.size());
  for (int p = 0; p < table.cols(); ++p) table.col(p).setConstant(parameters[p].value);
  for (int i = 0; i < values.cols(); ++i) {
    if (std::ranges::count(scenario.fixed, inputs[i]) == 0) table.col(inputs[i]) = values.col(i);
  }
  return table;
}

}  // namespace episweep::study
