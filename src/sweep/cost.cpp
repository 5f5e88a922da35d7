#include "sweep/cost.hpp"

#include <cmath>
#include <ctime>

#include "calibrate/likelihood.hpp"
#include "calibrate/posterior.hpp"
#include "postprocess/statistics.hpp"
#include "study/stored_arrays.hpp"
#include "support/machine.hpp"
#include "support/shards.hpp"
#include "sweep/contents.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {
namespace {

/// Measures processor time, so that a busy login node does not inflate the estimate.
double seconds_taken(auto work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Compiles, and times ever larger blocks from all over the design until the rate is clear.
double sweep_seconds(const study::Study& study, const jit::Target& target, int threads,
                     Range samples, double& operations_per_step) {
  constexpr double trial_seconds = 0.3;
  if (samples.count == 0) return 0;
  std::optional<Runner> runner;
  std::optional<sample::Sampler> sampler;
  constexpr std::int64_t first_block = 16;
  constexpr double golden_section = 0.618034;  // Spreads the blocks evenly, and off any grid.
  std::int64_t count = std::min(first_block, samples.count);
  // Some kernels are compiled only once a run needs them, so the first block counts as start-up.
  const double starting = seconds_taken([&] {
    runner.emplace(study, request_for_file(study), target, samples.count);
    runner->run_block(sampler.emplace(before_data(study.design)), {samples.first, count});
  });
  operations_per_step = runner->engine(0).operations_per_step();
  const auto remaining = static_cast<double>(samples.count - count);
  if (remaining == 0) return starting;
  double spent = 0;
  std::int64_t done = 0;
  for (int block = 1; spent < trial_seconds && done < samples.count; ++block) {
    const auto offset = static_cast<std::int64_t>(std::fmod(block * golden_section, 1) *
                                                  static_cast<double>(samples.count - count));
    spent += seconds_taken([&] { runner->run_block(*sampler, {samples.first + offset, count}); });
    done += count;
    count = std::min({2 * count, runner->preferred_samples(), samples.count});
  }
  return starting + spent * remaining / static_cast<double>(done * threads);
}

/// Times some draws from the prior, as often as an easy posterior would need.
double sampling_seconds(const study::Study& study, const jit::Target& target, int threads) {
  constexpr std::int64_t tried = 512;
  const std::int64_t runs = calibrate::typical_runs(study.design, study.design.samples);
  const calibrate::Likelihood likelihood(study, {.expected_runs = runs, .target = target});
  const solve::Table inputs = sample::Sampler(prior_of(study.design, tried)).rows(0, tried);
  likelihood(inputs.topRows(1));
  return seconds_taken([&] { likelihood(inputs); }) * static_cast<double>(runs) /
         static_cast<double>(tried * threads);
}

/// Writing and analysis are not tried out: these are rates typical of a workstation.
double storing_seconds(const study::Study& study, const store::Layout& layout, int threads) {
  constexpr double per_byte = 1e-9, per_band_value = 12e-9, per_ranked_value = 40e-9,
                   per_pair = 12e-9;
  const double writing = layout.bytes() * per_byte;
  if (layout.header.shard.count > 1) return writing;
  const auto times = static_cast<double>(study.saved_times.size());
  const auto inputs = static_cast<double>(study.design.inputs.size());
  const auto curves_in = [&](const std::vector<std::string>& names) {
    double curves = 0;
    for (const std::string& name : names)
      curves += size_of(study.model, trajectory_shape(study, name));
    return curves;
  };
  const double responses = study.model.outputs.size() + curves_in(study.analysis.over_time) * times;
  const double per_response = sample::rows_per_block(study.design) > 1
                                  ? per_ranked_value
                                  : per_ranked_value + inputs * per_pair;
  const double per_run =
      curves_in(study.trajectories) * times * per_band_value + responses * per_response;
  const double per_sample = inputs * per_ranked_value + study.scenarios.size() * per_run;
  return writing + static_cast<double>(layout.samples().count) * per_sample / threads;
}

std::vector<InputRange> input_ranges(const sample::Design& design) {
  std::vector<InputRange> ranges;
  for (const auto& [name, distribution] : design.inputs) {
    ranges.push_back({name, sample::quantile(distribution, 0.025),
                      sample::quantile(distribution, 0.5), sample::quantile(distribution, 0.975)});
  }
  return ranges;
}

}  // namespace

RunCost estimate_cost(const study::Study& study, const RunOptions& options) {
  const Shard shard{options.shard, options.shards};
  check_shard(shard);
  const jit::Target target = jit::find_target(options.cpu);
  const store::Layout layout = layout_of(study, target, shard);
  const int threads = thread_count(options.threads);
  const int busy = std::min(threads, available_threads());
  RunCost cost{.design = layout.header.design,
               .inputs = input_ranges(study.design),
               .samples = layout.samples().count,
               .runs = layout.samples().count * std::ssize(study.scenarios),
               .bytes = layout.bytes(),
               .threads = threads};
  cost.seconds = sweep_seconds(study, target, busy, layout.samples(), cost.operations_per_step) +
                 storing_seconds(study, layout, busy);
  if (is_posterior(study.design)) {
    cost.seconds += sampling_seconds(study, target, busy);
    cost.warnings.emplace_back(
        "the ranges are those of the priors, and the time is for an easy posterior; a thin, curved "
        "one can take a hundred times as long");
  }
  if (const auto obstacle = postprocess::analysis_obstacle(study))
    cost.warnings.push_back(*obstacle);
  return cost;
}

}  // namespace episweep::sweep
