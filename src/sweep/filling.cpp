#include "sweep/filling.hpp"

#include "solve/engine.hpp"
#include "sweep/analysis.hpp"
#include "sweep/schedule.hpp"
#include "sweep/statuses.hpp"

namespace episweep::sweep {
namespace {

void fill_rows(store::File& file, Progress::Stage stage, const Options& options,
               const std::function<void(Filling&)>& fill) {
  Filling filling(file, stage, options);
  std::exception_ptr failure;
  try {
    fill(filling);
  } catch (...) {
    failure = std::current_exception();
  }
  filling.finish();
  if (failure) std::rethrow_exception(failure);
}

void analyse_whole(const study::Study& study, const References& references, store::File& file,
                   const Options& options) {
  if (file.layout().header.shard.count > 1) return;
  const std::int64_t runs = std::ssize(study.scenarios) * file.layout().samples().count;
  if (options.on_progress) options.on_progress({Progress::Stage::analysing, runs, runs});
  analyse(study, references, file, threads_for(options), options.stop);
}

}  // namespace

Filling::Filling(store::File& file, Progress::Stage stage, const Options& options)
    : options_(options), gaps_(unfinished_rows(file)), checkpoint_(file) {
  const std::int64_t scenarios = file.layout().find_axis("scenario")->size();
  const std::int64_t runs = scenarios * file.layout().samples().count;
  progress_ = {stage, runs, runs};
  for (const store::Range& gap : gaps_) progress_.done -= scenarios * gap.count;
  if (options.on_progress) options.on_progress(progress_);
}

void Filling::done(store::Range rows, std::vector<std::uint8_t> statuses) {
  const std::int64_t runs = std::ssize(statuses);
  checkpoint_.add(rows, std::move(statuses));
  const std::scoped_lock lock(mutex_);
  progress_.done += runs;
  if (options_.on_progress) options_.on_progress(progress_);
  if (options_.stop && *options_.stop && progress_.done < progress_.total) throw solve::Stopped();
}

int threads_for(const Options& options) {
  return options.threads > 0 ? options.threads : available_threads();
}

Report fill_and_analyse(const study::Study& study, const References& references,
                        Destination& destination, Progress::Stage stage, const Options& options,
                        const std::function<void(Filling&)>& fill) {
  store::File& file = destination.file();
  try {
    fill_rows(file, stage, options, fill);
    analyse_whole(study, references, file, options);
    file.mark_complete();
  } catch (const solve::Stopped&) {
    file.sync();
    blank_unfinished(file);
  }
  return destination.publish();
}

void warn_of_analysis(const study::Study& study, const store::File& file, const Options& options) {
  if (file.layout().header.shard.count > 1 || !options.on_warning) return;
  if (const std::optional<std::string> obstacle = analysis_obstacle(study)) {
    options.on_warning(*obstacle + "\nThe runs will be kept in '" + file.path().string() + "'.");
  }
}

}  // namespace episweep::sweep
