#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "sweep/accuracy.hpp"
#include "sweep/contents.hpp"
#include "sweep/step_trial.hpp"

namespace episweep::cli {
namespace {

/// The study with one scenario, every state as a trajectory, and no derivatives.
study::Study narrowed(const study::Study& whole, const study::Scenario& chosen) {
  study::Study one = whole;
  one.scenarios = {chosen};
  one.analysis = {};
  one.trajectories.clear();
  study::Scenario& scenario = one.scenarios[0];
  scenario.same_equations_as = 0;
  scenario.trajectories.clear();
  if (!one.time) return one;
  for (const model::State& state : scenario.model.states) {
    one.trajectories.push_back(state.name);
    scenario.trajectories.push_back(state.symbol);
  }
  for (std::size_t i = 0; i < whole.trajectories.size(); ++i) {
    if (std::ranges::count(one.trajectories, whole.trajectories[i]) > 0) continue;
    one.trajectories.push_back(whole.trajectories[i]);
    scenario.trajectories.push_back(chosen.trajectories[i]);
  }
  return one;
}

/// A row of the design, or else the inputs' stated values.
solve::Table chosen_inputs(const study::Study& study, const Arguments& arguments) {
  if (const auto index = arguments.integer("sample", 0, sample::row_count(study.design) - 1)) {
    return sample::Sampler(study.design).rows(*index, 1);
  }
  solve::Table inputs(1, study.input_parameters.size());
  for (int i = 0; i < inputs.cols(); ++i) {
    inputs(0, i) = study.model.parameters[study.input_parameters[i]].value;
  }
  return inputs;
}

bool stopped_early(const solve::Outcome& outcome) {
  return outcome.status() != solve::Status::ok && outcome.status() != solve::Status::no_r0;
}

std::int64_t times_reached(const study::Study& study, const solve::Outcome& outcome) {
  const std::vector<double>& times = study.saved_times;
  if (!stopped_early(outcome)) return std::ssize(times);
  return std::ranges::upper_bound(times, outcome.time) - times.begin();
}

void print_trajectories(const study::Study& study, const solve::Results& results) {
  fmt::print("time");
  for (const std::string& name : study.trajectories) fmt::print(",{}", name);
  for (std::int64_t k = 0; k < times_reached(study, results.outcomes[0]); ++k) {
    fmt::print("\n{}", study.saved_times[k]);
    for (const solve::RowTable& trajectory : results.trajectories) {
      fmt::print(",{}", trajectory(0, k));
    }
  }
  fmt::print("\n");
}

void print_outputs(const study::Study& study, const solve::Results& results) {
  std::vector<std::string> names, values;
  for (int i = 0; i < results.outputs.cols(); ++i) {
    names.push_back(study.model.outputs[i].name);
    const double value = results.outputs(0, i);
    values.push_back(std::isnan(value) ? "nan" : fmt::to_string(value));
  }
  fmt::print("{}\n{}\n", fmt::join(names, ","), fmt::join(values, ","));
}

Json by_name(const auto& things, const solve::Table& row) {
  Json::Object members;
  for (int i = 0; i < row.cols(); ++i) members.emplace_back(things[i].name, row(0, i));
  return members;
}

Json run_as_json(const study::Study& study, const solve::Table& inputs,
                 const solve::Results& results) {
  const study::Scenario& scenario = study.scenarios[0];
  const solve::Outcome& outcome = results.outcomes[0];
  Json::Object trajectories;
  for (std::size_t i = 0; i < study.trajectories.size(); ++i) {
    const auto row = results.trajectories[i].row(0);
    trajectories.emplace_back(study.trajectories[i], std::vector<double>(row.begin(), row.end()));
  }
  return Json::Object{
      {"scenario", scenario.name},
      {"status", sweep::status_names[static_cast<int>(outcome.status())]},
      {"method", sweep::method_names[static_cast<int>(outcome.method)]},
      {"steps", outcome.steps},
      {"parameters", by_name(study.model.parameters, parameter_table(study, scenario, inputs))},
      {"outputs", by_name(study.model.outputs, results.outputs)},
      {"time", study.saved_times},
      {"trajectories", std::move(trajectories)}};
}

void warn_of_accuracy(const study::Study& study, const sweep::Runner& runner,
                      const jit::Target& target, const solve::Table& inputs,
                      const solve::Results& results) {
  if (results.outcomes[0].regrown >= 0) warn(sweep::on_regrowth(1, 1));
  // A fixed step has had its trial.
  if (study.solver.dt || !sweep::has_solver_error(study)) return;
  const solve::Results reference = reference_runs(study, &runner, target, inputs, 1, nullptr)[0];
  for (int j = 0; j < results.outputs.cols() && !stopped_early(reference.outcomes[0]); ++j) {
    const sweep::Accuracy accuracy =
        sweep::accuracy_of(study.solver, results.outputs.col(j), reference.outputs.col(j));
    if (accuracy.remedy != sweep::Remedy::none)
      warn(on_accuracy(study.model.outputs[j].name, accuracy));
  }
}

int simulate(const Arguments& arguments) {
  const Study loaded = load_study(arguments);
  const study::Study& whole = loaded.definition();
  const study::Study study = narrowed(whole, scenario_of(arguments, whole));
  if (!study.time && study.model.outputs.empty()) {
    throw InputError("there is nothing to simulate: add a [time] table with an end, or [outputs]");
  }
  const solve::Table inputs = chosen_inputs(study, arguments);
  const jit::Target target = target_of(arguments);
  const sweep::Runner runner(study, target, 1);
  const solve::Results results = runner.run(inputs)[0];

  if (arguments.has("json")) {
    print_json(run_as_json(study, inputs, results));
  } else {
    study.time ? print_trajectories(study, results) : print_outputs(study, results);
  }
  std::fflush(stdout);
  if (const auto warning = sweep::StepTrial(study, target, inputs).verdict(runner)) warn(*warning);
  const solve::Outcome& outcome = results.outcomes[0];
  if (!stopped_early(outcome)) warn_of_accuracy(study, runner, target, inputs, results);
  if (outcome.status() == solve::Status::ok) return 0;
  const std::string what = solve::explain(outcome, study.scenarios[0].model);
  if (stopped_early(outcome) || !study.time) throw Error(what);
  warn(what);
  return 0;
}

}  // namespace

Command simulate_command() {
  return {.name = "simulate",
          .operands = "STUDY",
          .summary = "Run a model once, and print its states over time as CSV",
          .description =
              "Runs the model once, at the stated values of its parameters or at one sample of the "
              "design, and prints CSV: the time, each state, and each stored definition. A study "
              "with no [time] gives its outputs instead.\n\n"
              "A run that fails is printed as far as it got, with what happened and when.",
          .options = {{.name = "sample",
                       .value = "I",
                       .help = "Replay sample I of the design, counting from 0."},
                      scenario_option("run"),
                      set_option(),
                      cpu_option(),
                      {.name = "json",
                       .help = "Print JSON, which has the parameters, outputs and status too."}},
          .examples = {"simulate neraph > neraph.csv", "simulate neraph --set parameters.mu=0.066",
                       "simulate study.toml --sample 17 --scenario closure"},
          .run = simulate};
}

}  // namespace episweep::cli
