// What to compute from a study's runs. The study itself never changes.
#pragma once

#include <functional>

#include "study/study.hpp"

namespace episweep::study {

struct Request {
  std::vector<int> scenarios;  ///< Places in `Study::scenarios`.
  std::vector<int> inputs;     ///< The parameter that each column of the given values sets.
  model::SolverSettings solver;
  std::vector<std::string> trajectories;  ///< As `trajectory_of` takes them.
  std::vector<int> differentiated;        ///< The outputs whose gradients are wanted,
  bool by_inputs_only = false;            ///< and whether the other parameters can be skipped.
  bool predictions = false;  ///< Whether a block is to hold what it predicts for each observation.
  /// If set, it gives a scenario's model with other outputs than the study's.
  std::function<model::Model(const Scenario&)> with_outputs;
  int logged_firings = 0;  ///< How many of each event's firings are reported.
};

/// Every scenario's outputs, and nothing else.
Request request_for_outputs(const Study& study);

/// For how many of each event's firings a result file has the times. They go with the trajectories.
int stored_firings(const Study& study);

/// All that the study says to store in a result file.
Request request_for_file(const Study& study);

/// The formula of a state, a definition, an element of one, `Rt`, or anything else that the study
/// stores. Throws `InputError` for another name.
model::Named trajectory_of(const Study& study, const Scenario& scenario, const std::string& name);

/// The engine's table for a scenario, with a column for each parameter. Each column of `values`
/// sets the parameter that `inputs` gives, unless the scenario fixes that.
Eigen::MatrixXd parameter_table(const Scenario& scenario, const std::vector<int>& inputs,
                                const Eigen::MatrixXd& values);

}  // namespace episweep::study
