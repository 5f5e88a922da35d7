#include "calibrate/likelihood.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <set>

#include "calibrate/observed_run.hpp"
#include "episweep/error.hpp"
#include "study/request.hpp"

namespace episweep::calibrate {

struct Likelihood::Parts {
  const study::Study& study;
  LikelihoodOptions options;
  std::vector<int> inputs;
  std::vector<ObservedRun> runs;
};

Likelihood::Likelihood(const study::Study& study, const LikelihoodOptions& options) {
  if (study.observations.empty())
    throw InputError("the study has no data to fit: add a table such as [observations.cases]");
  std::set<int> scenarios;
  for (const study::Observations& table : study.observations) scenarios.insert(table.scenario);
  std::vector<ObservedRun> runs;
  for (const int scenario : scenarios) runs.emplace_back(study, scenario, options);
  parts_ = std::make_unique<Parts>(
      Parts{study, options, options.inputs.value_or(study.input_parameters), std::move(runs)});
}

Likelihood::Likelihood(Likelihood&&) noexcept = default;
Likelihood::~Likelihood() = default;

LogLikelihoods Likelihood::operator()(const Eigen::MatrixXd& values, const std::atomic<bool>* stop,
                                      double tightness) const {
  const auto& [study, options, inputs, runs] = *parts_;
  LogLikelihoods all{.values = Eigen::VectorXd::Zero(values.rows()),
                     .statuses = std::vector(values.rows(), Status::ok)};
  if (options.with_gradient) all.gradients.setZero(values.rows(), values.cols());
  if (options.pointwise) all.pointwise.resize(study.observations.size());
  for (const ObservedRun& run : runs) {
    const study::Scenario& scenario = study.scenarios[run.scenario()];
    solve::RunResults results =
        run.engine().run(parameter_table(scenario, inputs, values), stop, tightness);
    all.values += results.outputs.col(0);
    for (std::size_t row = 0; row < all.statuses.size(); ++row) {
      if (all.statuses[row] == Status::ok) all.statuses[row] = results.outcomes[row].status();
    }
    if (options.pointwise) run.take_pointwise(results, all.pointwise);
    if (!options.with_gradient) continue;
    for (int i = 0; i < values.cols(); ++i) {
      if (std::ranges::count(scenario.fixed, inputs[i]) == 0)
        all.gradients.col(i) += results.gradients[0].col(inputs[i]);
    }
    all.by_scenario[run.scenario()] = std::move(results.gradients[0]);
  }
  all.values = (all.values.array() < HUGE_VAL).select(all.values, -HUGE_VAL);
  return all;
}

int Likelihood::preferred_rows() const {
  int rows = INT_MAX;
  for (const ObservedRun& run : parts_->runs) rows = std::min(rows, run.engine().preferred_rows());
  return rows;
}

solve::GivenLogLikelihood as_output(const study::Study& study, const LogLikelihoods& found,
                                    int scenario) {
  solve::GivenLogLikelihood output{found.values};
  for (Eigen::Index row = 0; row < output.values.size(); ++row) {
    if (found.statuses[row] != Status::ok) output.values[row] = NAN;
  }
  for (auto [observed, gradient] : found.by_scenario) {
    // A parameter that either scenario sets is not the same quantity in both.
    for (const int other : {observed, scenario}) {
      if (observed != scenario)
        gradient(Eigen::indexing::all, study.scenarios[other].fixed).setZero();
    }
    if (output.gradient.size() > 0) gradient += output.gradient;
    output.gradient = std::move(gradient);
  }
  return output;
}

}  // namespace episweep::calibrate
