#include "sweep/checkpointed_write.hpp"

#include "episweep/error.hpp"
#include "postprocess/statistics.hpp"
#include "solve/engine.hpp"
#include "store/statuses.hpp"
#include "support/machine.hpp"
#include "sweep/schedule.hpp"

namespace episweep::sweep {
namespace {

void fill_rows(store::File& file, Progress::Stage stage, const Options& options,
               const std::function<void(CheckpointedWrite&)>& fill) {
  CheckpointedWrite write(file, stage, options);
  std::exception_ptr failure;
  try {
    fill(write);
  } catch (...) {
    failure = std::current_exception();
  }
  write.finish();
  if (failure) std::rethrow_exception(failure);
}

void analyse_whole(const study::Study& study, const References& references, store::File& file,
                   const Options& options) {
  if (file.layout().header.shard.count > 1) return;
  const std::int64_t runs = std::ssize(study.scenarios) * file.layout().samples().count;
  if (options.on_progress) options.on_progress({Progress::Stage::analysing, runs, runs});
  postprocess::write_statistics(study, file, workers_for(options),
                                [&] { return check_accuracy(study, references, file); });
}

}  // namespace

CheckpointedWrite::CheckpointedWrite(store::File& file, Progress::Stage stage,
                                     const Options& options)
    : options_(options), gaps_(unfinished_rows(file)), checkpoint_(file) {
  const std::int64_t scenarios = file.layout().find_axis("scenario")->size();
  const std::int64_t runs = scenarios * file.layout().samples().count;
  progress_ = {stage, runs, runs};
  for (const Range& gap : gaps_) progress_.done -= scenarios * gap.count;
  if (options.on_progress) options.on_progress(progress_);
}

void CheckpointedWrite::done(Range rows, std::vector<std::uint8_t> statuses) {
  const std::int64_t runs = std::ssize(statuses);
  checkpoint_.add(rows, std::move(statuses));
  const std::scoped_lock lock(mutex_);
  progress_.done += runs;
  if (options_.on_progress) options_.on_progress(progress_);
  if (options_.stop && *options_.stop && progress_.done < progress_.total) throw Stopped();
}

Workers workers_for(const Options& options) {
  return {thread_count(options.threads), options.stop};
}

Report fill_and_analyse(const study::Study& study, const References& references,
                        Destination& destination, Progress::Stage stage, const Options& options,
                        const std::function<void(CheckpointedWrite&)>& fill) {
  store::File& file = destination.file();
  try {
    fill_rows(file, stage, options, fill);
    analyse_whole(study, references, file, options);
    file.mark_complete();
  } catch (const Stopped&) {
    file.sync();
    store::blank_unfinished(file);
  }
  return destination.publish();
}

void warn_of_analysis(const study::Study& study, const store::File& file, const Options& options) {
  if (file.layout().header.shard.count > 1 || !options.on_warning) return;
  if (const std::optional<std::string> obstacle = postprocess::analysis_obstacle(study)) {
    options.on_warning(*obstacle + "\nThe runs will be kept in '" + file.path().string() + "'.");
  }
}

}  // namespace episweep::sweep
