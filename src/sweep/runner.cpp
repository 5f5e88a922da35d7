#include "sweep/runner.hpp"

#include <algorithm>
#include <map>

#include "support/assert.hpp"
#include "support/cancellation.hpp"

namespace episweep::sweep {
namespace {

void place_rows(const solve::RunResults& part, Range rows, solve::RunResults& whole) {
  std::ranges::copy(part.outcomes, whole.outcomes.begin() + rows.first);
  whole.outputs.middleRows(rows.first, rows.count) = part.outputs;
  for (std::size_t i = 0; i < part.trajectories.size(); ++i) {
    whole.trajectories[i].middleRows(rows.first, rows.count) = part.trajectories[i];
  }
  for (std::size_t i = 0; i < part.gradients.size(); ++i) {
    whole.gradients[i].middleRows(rows.first, rows.count) = part.gradients[i];
  }
}

solve::EngineOptions engine_options(const study::Study& study, const study::Request& request,
                                    const study::Scenario& scenario, const jit::Target& target,
                                    std::int64_t expected_runs) {
  solve::EngineOptions options{.time = study.time,
                               .solver = request.solver,
                               .saved_times = study.saved_times,
                               .differentiated = request.differentiated,
                               .target = target,
                               .expected_runs = expected_runs,
                               .logged_firings = request.logged_firings};
  for (const std::string& name : request.trajectories)
    options.trajectories.push_back(trajectory_of(study, scenario, name));
  if (request.by_inputs_only) options.with_respect_to = request.inputs;
  return options;
}

/// Whether any of these outputs needs the log-likelihood, itself or through a function of a run.
bool needs_likelihood(const model::Model& model, const std::vector<int>& outputs) {
  if (outputs.empty()) return false;
  expr::Vector formulas = pick(output_values(model), outputs);
  for (const model::Probe& probe : model.probes)
    formulas.insert(formulas.end(), {probe.x, probe.argument});
  return depends_on(formulas, {model::log_likelihood_symbol()});
}

}  // namespace

Runner::Runner(const study::Study& study, study::Request request, const jit::Target& target,
               std::int64_t expected_samples)
    : study_(study), request_(std::move(request)) {
  EPISWEEP_ASSERT(!request_.scenarios.empty() && (study.time || request_.trajectories.empty()));
  for (const std::string& name : request_.trajectories)
    trajectory_sizes_.push_back(
        size_of(study.model, trajectory_of(study, study.scenarios.front(), name).shape));
  const auto equations_of = [&](int index) { return study.scenarios.at(index).same_equations_as; };
  std::map<int, int> engine_for;  // By the first scenario with those equations.
  for (const int index : request_.scenarios) {
    const auto [engine, is_new] = engine_for.emplace(equations_of(index), std::ssize(engines_));
    engine_of_.push_back(engine->second);
    if (!is_new) continue;
    const study::Scenario& scenario = study.scenarios[index];
    const model::Model model =
        request_.with_outputs ? request_.with_outputs(scenario) : scenario.model;
    const auto users = std::ranges::count(request_.scenarios, equations_of(index), equations_of);
    engines_.emplace_back(
        model, engine_options(study, request_, scenario, target, users * expected_samples));
    outputs_ = std::ssize(model.outputs);
    if (likelihood_ || study.observations.empty()) continue;
    if (request_.predictions || needs_likelihood(model, solve::first_rows(outputs_))) {
      likelihood_.emplace(study,
                          calibrate::LikelihoodOptions{
                              .with_gradient = needs_likelihood(model, request_.differentiated),
                              .expected_runs = expected_samples,
                              .solver = request_.solver,
                              .target = target,
                              .inputs = request_.inputs,
                              .by_all_parameters = !request_.by_inputs_only,
                              .pointwise = request_.predictions});
    }
  }
}

void Runner::run_into(Block& block, const solve::Table& inputs, const std::atomic<bool>* stop,
                      double tightness) const {
  calibrate::LogLikelihoods observed;
  if (likelihood_) observed = (*likelihood_)(inputs, stop, tightness);
  block.pointwise = std::move(observed.pointwise);
  for (const int index : request_.scenarios) {
    throw_if_stopped(stop);
    const solve::Table parameters =
        parameter_table(study_.scenarios[index], request_.inputs, inputs);
    const solve::GivenLogLikelihood given = as_output(study_, observed, index);
    block.scenarios.push_back(
        engine(block.scenarios.size())
            .run(parameters, stop, tightness, likelihood_ ? &given : nullptr));
  }
}

ScenarioResults Runner::run(const solve::Table& inputs, const std::atomic<bool>* stop,
                            double tightness) const {
  Block block;
  run_into(block, inputs, stop, tightness);
  return std::move(block.scenarios);
}

Block Runner::run_block(const sample::Sampler& sampler, Range samples,
                        const std::atomic<bool>* stop) const {
  Block block{.samples = samples, .inputs = sampler.rows(samples.first, samples.count)};
  run_into(block, block.inputs, stop, 1);
  return block;
}

solve::RunResults Runner::allocate_results(std::int64_t rows) const {
  solve::RunResults results{.outcomes = std::vector<solve::Outcome>(rows),
                            .outputs = solve::Table(rows, outputs_)};
  for (const int size : trajectory_sizes_)
    results.trajectories.emplace_back(rows, size * std::ssize(study_.saved_times));
  results.gradients.resize(request_.differentiated.size());
  for (auto& table : results.gradients) table.resize(rows, std::ssize(study_.model.parameters));
  return results;
}

ScenarioResults Runner::run_in_parallel(const solve::Table& inputs, const Workers& workers,
                                        double tightness) const {
  ScenarioResults whole;
  while (whole.size() < engine_of_.size()) whole.push_back(allocate_results(inputs.rows()));
  const auto take = [&](Range rows, const ScenarioResults& results) {
    for (std::size_t i = 0; i < results.size(); ++i) place_rows(results[i], rows, whole[i]);
  };
  run_in_parts(inputs, workers, take, tightness);
  return whole;
}

void Runner::run_in_parts(const solve::Table& inputs, const Workers& workers,
                          const std::function<void(Range, const ScenarioResults&)>& take,
                          double tightness) const {
  constexpr std::int64_t widest_vector = 8;
  constexpr std::int64_t parts_per_thread = 2;  // Evens out runs of unequal length.
  const std::int64_t vectors = inputs.rows() / (parts_per_thread * workers.threads * widest_vector);
  const std::int64_t size =
      std::min(std::max<std::int64_t>(vectors, 1) * widest_vector, preferred_samples());
  const std::int64_t parts = (inputs.rows() + size - 1) / size;
  // On a large machine, waking the threads that get no part would be most of a small call's time.
  const Workers busy{static_cast<int>(std::min<std::int64_t>(workers.threads, parts)),
                     workers.stop};
  busy.for_each(parts, [&](std::int64_t part) {
    const Range rows{part * size, std::min(size, inputs.rows() - part * size)};
    take(rows, run(inputs.middleRows(rows.first, rows.count), workers.stop, tightness));
  });
}

std::int64_t Runner::preferred_samples() const {
  // A block holds the results of all scenarios at once.
  constexpr std::int64_t scenarios_at_full_size = 8;
  int rows = engines_[0].preferred_rows();
  for (const solve::Engine& engine : engines_) rows = std::min(rows, engine.preferred_rows());
  if (likelihood_) rows = std::min(rows, likelihood_->preferred_rows());
  return std::clamp<std::int64_t>(rows * scenarios_at_full_size / std::ssize(engine_of_), 1, rows);
}

Block run_in_memory(const study::Study& study, const study::Request& request, solve::Table inputs,
                    const jit::Target& target, int threads) {
  const std::int64_t rows = inputs.rows();
  Block whole{.samples = {0, rows}, .inputs = std::move(inputs)};
  whole.scenarios = Runner(study, request, target, rows).run_in_parallel(whole.inputs, {threads});
  return whole;
}

}  // namespace episweep::sweep
