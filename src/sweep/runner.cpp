#include "sweep/runner.hpp"

#include <algorithm>

#include "sweep/schedule.hpp"

namespace episweep::sweep {
namespace {

solve::Results room_for(const study::Study& study, std::int64_t rows) {
  solve::Results results{.outcomes = std::vector<solve::Outcome>(rows),
                         .outputs = solve::Table(rows, study.model.outputs.size())};
  results.trajectories.resize(study.scenarios[0].trajectories.size());
  for (auto& table : results.trajectories) table.resize(rows, std::ssize(study.saved_times));
  results.gradients.resize(study.analysis.local.size());
  for (auto& table : results.gradients) table.resize(rows, std::ssize(study.model.parameters));
  return results;
}

void place_rows(const solve::Results& part, Range rows, solve::Results& whole) {
  std::ranges::copy(part.outcomes, whole.outcomes.begin() + rows.first);
  whole.outputs.middleRows(rows.first, rows.count) = part.outputs;
  for (std::size_t i = 0; i < part.trajectories.size(); ++i) {
    whole.trajectories[i].middleRows(rows.first, rows.count) = part.trajectories[i];
  }
  for (std::size_t i = 0; i < part.gradients.size(); ++i) {
    whole.gradients[i].middleRows(rows.first, rows.count) = part.gradients[i];
  }
}

}  // namespace

solve::Request request_of(const study::Study& study, const study::Scenario& scenario,
                          const jit::Target& target, std::int64_t expected_runs) {
  return {.time = study.time,
          .solver = study.solver,
          .trajectories = scenario.trajectories,
          .saved_times = scenario.trajectories.empty() ? std::vector<double>() : study.saved_times,
          .differentiated = study.analysis.local,
          .target = target,
          .expected_runs = expected_runs};
}

Runner::Runner(const study::Study& study, const jit::Target& target, std::int64_t expected_samples)
    : study_(study), sampler_(study.design) {
  for (int i = 0; i < std::ssize(study.scenarios); ++i) {
    const study::Scenario& scenario = study.scenarios[i];
    if (scenario.same_equations_as != i) {
      engine_of_scenario_.push_back(engine_of_scenario_[scenario.same_equations_as]);
      continue;
    }
    const auto users = std::ranges::count(study.scenarios, i, &study::Scenario::same_equations_as);
    engine_of_scenario_.push_back(std::ssize(engines_));
    engines_.emplace_back(scenario.model,
                          request_of(study, scenario, target, users * expected_samples));
  }
}

Block Runner::run(Range samples, const std::atomic<bool>* stop) const {
  Block block{.samples = samples, .inputs = sampler_.rows(samples.first, samples.count)};
  block.scenarios = run(block.inputs, stop);
  return block;
}

std::vector<solve::Results> Runner::run(const solve::Table& inputs, const std::atomic<bool>* stop,
                                        double tightness) const {
  std::vector<solve::Results> results;
  for (std::size_t i = 0; i < study_.scenarios.size(); ++i) {
    if (stop && *stop) throw solve::Stopped();
    const solve::Table parameters = study::parameter_table(study_, study_.scenarios[i], inputs);
    results.push_back(engine(i).run(parameters, stop, tightness));
  }
  return results;
}

std::vector<solve::Results> Runner::run_in_parts(const solve::Table& inputs, int threads,
                                                 const std::atomic<bool>* stop,
                                                 double tightness) const {
  constexpr std::int64_t widest_vector = 8;
  std::vector whole(study_.scenarios.size(), room_for(study_, inputs.rows()));
  const std::int64_t parts = (inputs.rows() + widest_vector - 1) / widest_vector;
  for_each_block({{0, parts}}, 1, threads, [&](Range part) {
    const Range rows{part.first * widest_vector,
                     std::min(widest_vector, inputs.rows() - part.first * widest_vector)};
    const std::vector<solve::Results> results =
        run(inputs.middleRows(rows.first, rows.count), stop, tightness);
    for (std::size_t i = 0; i < results.size(); ++i) place_rows(results[i], rows, whole[i]);
  });
  return whole;
}

std::int64_t Runner::preferred_samples() const {
  // A block holds the results of all scenarios at once.
  constexpr std::int64_t scenarios_at_full_size = 8;
  int rows = engines_[0].preferred_rows();
  for (const solve::Engine& engine : engines_) rows = std::min(rows, engine.preferred_rows());
  return std::clamp<std::int64_t>(rows * scenarios_at_full_size / std::ssize(study_.scenarios), 1,
                                  rows);
}

Block run_in_memory(const study::Study& study, const jit::Target& target, int threads) {
  const std::int64_t rows = sample::row_count(study.design);
  const Runner runner(study, target, rows);
  Block whole{.samples = {0, rows}, .inputs = solve::Table(rows, study.design.inputs.size())};
  while (whole.scenarios.size() < study.scenarios.size()) {
    whole.scenarios.push_back(room_for(study, rows));
  }
  for_each_block({whole.samples}, runner.preferred_samples(), threads, [&](Range samples) {
    const Block block = runner.run(samples);
    whole.inputs.middleRows(samples.first, samples.count) = block.inputs;
    for (std::size_t i = 0; i < block.scenarios.size(); ++i) {
      place_rows(block.scenarios[i], samples, whole.scenarios[i]);
    }
  });
  return whole;
}

}  // namespace episweep::sweep
