// Files made from the runs of other files.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "episweep/error.hpp"
#include "postprocess/posterior.hpp"
#include "postprocess/profiles.hpp"
#include "store/statuses.hpp"
#include "support/machine.hpp"
#include "support/shards.hpp"
#include "sweep/checkpointed_write.hpp"
#include "sweep/contents.hpp"
#include "sweep/copying.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/sampling.hpp"
#include "sweep/schedule.hpp"
#include "sweep/shard_set.hpp"
#include "sweep/sweep.hpp"

namespace episweep::sweep {
namespace {

/// Shards that drew a posterior apart agree, unless their machines' mathematical libraries differ.
void copy_posterior(const store::File& source, store::File& file) {
  const std::optional<Posterior> theirs = postprocess::read_posterior(source);
  if (!theirs) return;
  const std::optional<Posterior> ours = postprocess::read_posterior(file);
  if (ours && ours->inputs[0].mean != theirs->inputs[0].mean) {
    throw InputError(fmt::format(
        "cannot merge: '{}' has other draws from the posterior than the shards before it; run all "
        "the shards into one folder, where they share their draws",
        source.path().string()));
  }
  postprocess::write_posterior(*theirs, file);
}

/// Copies those of the source's runs that `file` lacks.
void copy_runs(const store::File& source, store::File& file, CheckpointedWrite& write,
               int threads) {
  copy_posterior(source, file);
  const store::Layout& layout = file.layout();
  const Range held = source.layout().samples();
  const std::int64_t shift = layout.samples().first - held.first;
  std::vector<Range> wanted;
  for (const Range& gap : write.gaps()) {
    const std::int64_t first = std::max(gap.first, -shift);
    const std::int64_t end = std::min(gap.end(), held.count - shift);
    if (first < end) wanted.push_back({first, end - first});
  }
  for_each_block(wanted, rows_per_copy(layout), threads, [&](Range rows) {
    write.done(rows, copy_rows(source, {rows.first + shift, rows.count}, file, rows.first));
  });
}

/// Checks a shard against what its study says that it must hold, so that no row is left out.
store::File open_shard(const std::filesystem::path& path, const store::Layout& expected) {
  store::File file = store::File::open(path);
  std::optional<std::string> reason = mismatch(file.layout(), expected);
  if (!reason && !unfinished_rows(file).empty()) reason = "is unfinished";
  if (reason) throw InputError(fmt::format("cannot merge: '{}' {}", path.string(), *reason));
  return file;
}

/// The stored study with the overrides, which may change nothing that the runs depend on.
study::Study study_to_analyse(const store::File& source,
                              const std::vector<std::string>& overrides) {
  const std::string& stored = source.layout().header.study;
  study::Study before = study::load_text(stored, {}, source.path().string());
  if (overrides.empty()) return before;

  study::Study after = study::load_text(stored, overrides, source.path().string());
  for (const study::Difference& difference : study::differences(stored, after.text)) {
    const std::string& key = difference.key;
    if (key == "analysis" || key.starts_with("analysis.")) continue;
    throw InputError(
        fmt::format("'analyze' works from the stored runs, so it cannot change {}; only "
                    "analysis.over_time and analysis.samples can be set",
                    key));
  }
  if (after.analysis.local != before.analysis.local) {
    throw InputError(
        "'analyze' cannot change analysis.local, since local indices are computed with "
        "each run; use 'episweep run' with this --set");
  }
  return after;
}

}  // namespace

Report merge(const std::vector<std::filesystem::path>& shards, const std::filesystem::path& path,
             const Options& options) {
  const ShardSet set = gather_shards(shards);
  for (const std::filesystem::path& shard : set.paths) {
    if (std::error_code absent; std::filesystem::equivalent(shard, path, absent)) {
      throw InputError(
          fmt::format("cannot merge into '{}': it is one of the shards", path.string()));
    }
  }
  const study::Study study = study::load_text(set.header.study, {}, set.paths[0].string());
  const jit::Target cpus{.cpu = fmt::to_string(fmt::join(set.cpus, ", "))};
  store::Layout layout = layout_of(study, cpus);
  inherit(layout.header, set.header);
  Destination destination(path, std::move(layout), Staging::beside, options);
  if (destination.complete()) return destination.publish();
  if (set.header.versions.size() > 1 && options.on_warning) {
    options.on_warning(fmt::format("the shards are from different versions of episweep: {}",
                                   fmt::join(set.header.versions, ", ")));
  }
  warn_of_analysis(study, destination.file(), options);

  const std::int64_t count = std::ssize(set.paths);
  return fill_and_analyse(
      study,
      start_references(study, stored_rows(study, destination.file()), nullptr,
                       workers_for(options)),
      destination, Progress::Stage::copying, options, [&](CheckpointedWrite& write) {
        for (std::int64_t index = 0; index < count; ++index) {
          const store::File shard =
              open_shard(set.paths[index], layout_of(study, cpus, {index, count}));
          copy_runs(shard, destination.file(), write, thread_count(options.threads));
        }
      });
}

Report reanalyse(const store::File& source, const std::vector<std::string>& overrides,
                 const std::filesystem::path& path, const Options& options) {
  const study::Study study = study_to_analyse(source, overrides);
  const store::Header& header = source.layout().header;
  if (header.shard.count > 1) {
    throw InputError(fmt::format("'{}' holds {}; merge the shards first", source.path().string(),
                                 describe(header.shard)));
  }
  if (!unfinished_rows(source).empty()) {
    throw InputError(fmt::format("'{}' is unfinished; run its study again with --resume",
                                 source.path().string()));
  }
  store::Layout layout = layout_of(study, {.cpu = header.cpu});
  inherit(layout.header, header);
  postprocess::add_fit(source.layout(), layout);
  if (layout.samples() != source.layout().samples()) {
    throw InputError(fmt::format("'{}' holds other samples than the study gives",  //
                                 source.path().string()));
  }
  Destination destination(path, std::move(layout), Staging::scratch, options);
  postprocess::copy_fit(source, destination.file());
  return fill_and_analyse(
      study,
      start_references(study, stored_rows(study, destination.file()), nullptr,
                       workers_for(options)),
      destination, Progress::Stage::copying, options, [&](CheckpointedWrite& write) {
        copy_runs(source, destination.file(), write, thread_count(options.threads));
      });
}

}  // namespace episweep::sweep
