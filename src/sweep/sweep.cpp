#include "sweep/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "sweep/block_writer.hpp"
#include "sweep/contents.hpp"
#include "sweep/filling.hpp"
#include "sweep/r0_warnings.hpp"
#include "sweep/schedule.hpp"
#include "sweep/step_trial.hpp"
#include "sweep/wording.hpp"

namespace episweep::sweep {
namespace {

/// Starts the trial on a thread that would be idle while the model is compiled.
std::future<StepTrial> start_step_trial(const study::Study& study, const jit::Target& target,
                                        Range samples, const Options& options) {
  if (!study.solver.dt || !options.on_warning || samples.count == 0) return {};
  return std::async(threads_for(options) > 1 ? std::launch::async : std::launch::deferred,
                    [&, samples] {
                      return StepTrial(study, target, trial_inputs(study, samples), options.stop);
                    });
}

}  // namespace

void check_shard(store::Shard shard) {
  if (shard.count < 1 || shard.count > max_shards) {
    throw InputError(
        fmt::format("the number of shards must be from 1 to {}, not {}", max_shards, shard.count));
  }
  if (shard.index < 0 || shard.index >= shard.count) {
    throw InputError(fmt::format("there is no shard {}/{}: shards count from 0 to {}", shard.index,
                                 shard.count, shard.count - 1));
  }
}

Report run(const study::Study& study, const std::filesystem::path& path,
           const RunOptions& options) {
  const store::Shard shard{options.shard, options.shards};
  check_shard(shard);
  const jit::Target target = jit::find_target(options.cpu);
  Destination destination(path, layout_of(study, target, shard), Staging::in_place, options);
  if (destination.complete()) return destination.publish();

  const Range samples = share_of(shard, sample::row_count(study.design));
  std::future<StepTrial> trial = start_step_trial(study, target, samples, options);
  const Runner runner(study, target, samples.count);
  const bool has_idle_thread = threads_for(options) > 1 && shard.count == 1;
  const References references =
      start_references(study, &runner, threads_for(options), options.stop,
                       has_idle_thread ? std::launch::async : std::launch::deferred);
  store::Names warnings = r0_warnings(study, runner, target);
  if (options.on_warning) std::ranges::for_each(warnings, options.on_warning);
  // The others were given when the study was read.
  std::ranges::transform(study.r0_warnings, std::back_inserter(warnings), as_sentence);
  destination.record(std::move(warnings));
  const BlockWriter writer(study, destination.file());
  warn_of_analysis(study, destination.file(), options);
  return fill_and_analyse(
      study, references, destination, Progress::Stage::running, options, [&](Filling& filling) {
        if (trial.valid()) {
          if (const auto warning = trial.get().verdict(runner)) options.on_warning(*warning);
        }
        for_each_block(filling.gaps(), runner.preferred_samples(), threads_for(options),
                       [&](Range rows) {
                         const Range block{samples.first + rows.first, rows.count};
                         filling.done(rows, writer.write(runner.run(block, options.stop)));
                       });
      });
}

}  // namespace episweep::sweep
