#include "episweep/simulate.hpp"

#include "api/names.hpp"
#include "calibrate/posterior.hpp"
#include "episweep/error.hpp"
#include "postprocess/advice.hpp"
#include "support/machine.hpp"
#include "sweep/accuracy.hpp"
#include "sweep/step_trial.hpp"

namespace episweep {
namespace {

/// One scenario, with every state as a trajectory.
study::Request simulation_request(const study::Study& study, int scenario) {
  study::Request request = request_for_outputs(study);
  request.scenarios = {scenario};
  if (!study.time) return request;
  request.trajectories = api::names_of(study.model.states);
  if (!study.model.events.empty()) request.logged_firings = max_listed_occurrences;
  for (const std::string& name : study.trajectories) {
    if (std::ranges::count(request.trajectories, name.substr(0, name.find('['))) == 0)
      request.trajectories.push_back(name);
  }
  return request;
}

/// A row of the design, or else the inputs' stated values.
solve::Table chosen_inputs(const study::Study& study, std::optional<std::int64_t> sample,
                           const jit::Target& target) {
  if (!sample)
    return solve::stated_parameters(study.model)(Eigen::indexing::all, study.input_parameters);
  const std::int64_t rows = sample::row_count(study.design);
  if (*sample < 0 || *sample >= rows) {
    throw InputError(
        fmt::format("there is no sample {}: they count from 0 to {}", *sample, rows - 1));
  }
  return calibrate::draws_of(study, *sample + 1, target, {available_threads()})
      .sampler.rows(*sample, 1);
}

std::vector<NamedValue> named_values(const auto& things, const solve::Table& row) {
  std::vector<NamedValue> values(row.cols());
  for (int i = 0; i < row.cols(); ++i) values[i] = {things[i].name, row(0, i)};
  return values;
}

std::vector<std::string> accuracy_warnings(const sweep::Runner& runner, const jit::Target& target,
                                           const solve::Table& inputs,
                                           const solve::RunResults& results) {
  const study::Study& study = runner.study();
  std::vector<std::string> warnings;
  if (const auto warning =
          sweep::StepTrial(study, runner.request(), target, inputs).warning_for(runner))
    warnings.push_back(*warning);
  if (!reached_end(results.outcomes[0].status())) return warnings;
  if (results.outcomes[0].regrown >= 0) warnings.push_back(postprocess::on_regrowth(1, 1));
  // A fixed step was already checked by the trial above.
  if (study.solver.dt || !sweep::has_solver_error(study.model)) return warnings;

  const solve::RunResults reference =
      reference_runs(study, runner.request(), &runner, target, inputs, {})[0];
  for (int j = 0; j < results.outputs.cols() && reached_end(reference.outcomes[0].status()); ++j) {
    const Accuracy accuracy =
        sweep::accuracy_of(study.solver, results.outputs.col(j), reference.outputs.col(j));
    if (accuracy.remedy != Remedy::none)
      warnings.push_back(postprocess::on_accuracy(study.model.outputs[j].name, accuracy));
  }
  return warnings;
}

}  // namespace

Simulation simulate(const Study& loaded, const SimulateOptions& options) {
  const study::Study& study = loaded.definition();
  const int place = find_scenario(study, options.scenario);
  if (!study.time && study.model.outputs.empty()) {
    throw InputError("there is nothing to simulate: add a [time] table with an end, or [outputs]");
  }
  const study::Scenario& scenario = study.scenarios[place];
  const jit::Target target = jit::find_target(options.cpu);
  const solve::Table inputs = chosen_inputs(study, options.sample, target);
  const sweep::Runner runner(study, simulation_request(study, place), target, 1);
  const solve::RunResults results = runner.run(inputs, options.stop)[0];
  const solve::Outcome& outcome = results.outcomes[0];

  const std::vector<double>& times = study.saved_times;
  Simulation run{
      .scenario = scenario.name,
      .status = outcome.status(),
      .failure = outcome.status() == Status::ok ? "" : explain(outcome, scenario.model),
      .method = model::step_method_names.at(static_cast<std::size_t>(outcome.method)),
      .steps = outcome.steps,
      .parameters = named_values(study.model.parameters,
                                 parameter_table(scenario, study.input_parameters, inputs)),
      .outputs = named_values(study.model.outputs, results.outputs),
      .time = times,
      .times_reached = reached_end(outcome.status())
                           ? std::ssize(times)
                           : std::ranges::upper_bound(times, outcome.time) - times.begin(),
      .warnings = accuracy_warnings(runner, target, inputs, results)};
  for (int k = 0; const std::string& name : runner.request().trajectories) {
    const std::vector<std::string> elements =
        element_names(study.model, name, trajectory_of(study, scenario, name).shape);
    const auto table =
        results.trajectories[k++].reshaped<Eigen::RowMajor>(times.size(), elements.size());
    for (int i = 0; i < table.cols(); ++i) {
      const Eigen::VectorXd values = table.col(i);
      run.trajectories.push_back({elements[i], {values.begin(), values.end()}});
    }
  }
  for (const solve::FiringLog& log : results.firings) {
    for (const auto [event, time] : log.firings()) {
      run.events.push_back({study.model.events[event].name, time,
                            study.calendar ? study.calendar->format_roughly(time) : ""});
    }
  }
  if (study.calendar) run.dates = study.calendar->format(times);
  return run;
}

}  // namespace episweep
