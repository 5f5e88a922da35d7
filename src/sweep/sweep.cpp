#include "sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>

#include "postprocess/posterior.hpp"
#include "postprocess/profiles.hpp"
#include "store/statuses.hpp"
#include "support/format.hpp"
#include "support/machine.hpp"
#include "support/shards.hpp"
#include "sweep/block_writer.hpp"
#include "sweep/checkpointed_write.hpp"
#include "sweep/contents.hpp"
#include "sweep/r0_warnings.hpp"
#include "sweep/sampling.hpp"
#include "sweep/schedule.hpp"
#include "sweep/step_trial.hpp"

namespace episweep::sweep {
namespace {

/// Starts the trial on a thread that would be idle while the model is compiled.
std::future<StepTrial> start_step_trial(const study::Study& study, const jit::Target& target,
                                        const sample::Sampler& sampler, Range samples,
                                        const Options& options) {
  if (!study.solver.dt || !options.on_warning || samples.count == 0) return {};
  return std::async(thread_count(options.threads) > 1 ? std::launch::async : std::launch::deferred,
                    [&, samples] {
                      return StepTrial(study, request_for_file(study), target,
                                       trial_inputs(study, sampler, samples), options.stop);
                    });
}

Report run_rows(const study::Study& study, const jit::Target& target, const calibrate::Draws& draws,
                const Fit* fit, Destination& destination, const RunOptions& options) {
  const Shard shard{options.shard, options.shards};
  const sample::Sampler& sampler = draws.sampler;
  const Range samples = share_of(shard, sample::row_count(study.design));
  std::future<StepTrial> trial = start_step_trial(study, target, sampler, samples, options);
  const Runner runner(study, request_for_file(study), target, samples.count);
  const bool has_idle_thread = thread_count(options.threads) > 1 && shard.count == 1;
  const References references =
      start_references(study, sampler, &runner, workers_for(options),
                       has_idle_thread ? std::launch::async : std::launch::deferred);
  store::Names warnings = draws.warnings;
  std::ranges::move(r0_warnings(study, sampler, runner, target), std::back_inserter(warnings));
  if (options.on_warning) std::ranges::for_each(warnings, options.on_warning);
  // The others were given when the study was read.
  std::ranges::transform(study.r0_warnings, std::back_inserter(warnings), as_sentence);
  if (fit != nullptr)
    std::ranges::transform(fit->warnings, std::back_inserter(warnings), as_sentence);
  destination.record(std::move(warnings));
  if (fit != nullptr) postprocess::write_fit(*fit, destination.file());
  if (draws.posterior) postprocess::write_posterior(*draws.posterior, destination.file());
  const BlockWriter writer(study, destination.file());
  warn_of_analysis(study, destination.file(), options);
  return fill_and_analyse(
      study, references, destination, Progress::Stage::running, options,
      [&](CheckpointedWrite& pending) {
        if (trial.valid()) {
          if (const auto warning = trial.get().warning_for(runner)) options.on_warning(*warning);
        }
        for_each_block(pending.gaps(), runner.preferred_samples(), thread_count(options.threads),
                       [&](Range rows) {
                         const Range block{samples.first + rows.first, rows.count};
                         pending.done(rows,
                                      writer.write(runner.run_block(sampler, block, options.stop)));
                       });
      });
}

}  // namespace

Report run(const study::Study& study, const std::filesystem::path& path, const RunOptions& options,
           const Fit* fit) {
  const Shard shard{options.shard, options.shards};
  check_shard(shard);
  const jit::Target target = jit::find_target(options.cpu);
  store::Layout layout = layout_of(study, target, shard);
  if (fit != nullptr) postprocess::add_fit(*fit, layout);
  Destination destination(path, std::move(layout), Staging::in_place, options);
  if (destination.complete()) return destination.publish();

  std::optional<calibrate::Draws> draws;
  try {
    draws = draw_rows(study, target, path, options, destination);
  } catch (const Stopped&) {
    store::blank_unfinished(destination.file());
    return destination.publish();
  }
  Report report = run_rows(study, target, *draws, fit, destination, options);
  if (report.complete) discard_draws(study, path, options);
  return report;
}

}  // namespace episweep::sweep
