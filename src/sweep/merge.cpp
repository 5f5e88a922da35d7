// Files made from the runs of other files.
#include <fmt/format.h>

#include "sweep/contents.hpp"
#include "sweep/copying.hpp"
#include "sweep/filling.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/schedule.hpp"
#include "sweep/shard_set.hpp"
#include "sweep/statuses.hpp"
#include "sweep/sweep.hpp"

namespace episweep::sweep {
namespace {

/// Copies those of the source's runs that `file` lacks.
void copy_runs(const store::File& source, store::File& file, Filling& filling, int threads) {
  const store::Layout& layout = file.layout();
  const Range held = source.layout().samples();
  const std::int64_t shift = layout.samples().first - held.first;
  std::vector<Range> wanted;
  for (const Range& gap : filling.gaps()) {
    const std::int64_t first = std::max(gap.first, -shift);
    const std::int64_t end = std::min(gap.end(), held.count - shift);
    if (first < end) wanted.push_back({first, end - first});
  }
  for_each_block(wanted, rows_per_copy(layout), threads, [&](Range rows) {
    filling.done(rows, copy_rows(source, {rows.first + shift, rows.count}, file, rows.first));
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
      study, start_references(study, nullptr, threads_for(options), options.stop), destination,
      Progress::Stage::copying, options, [&](Filling& filling) {
        for (std::int64_t index = 0; index < count; ++index) {
          const store::File shard =
              open_shard(set.paths[index], layout_of(study, cpus, {index, count}));
          copy_runs(shard, destination.file(), filling, threads_for(options));
        }
      });
}

Report reanalyse(const study::Study& study, const store::File& source,
                 const std::filesystem::path& path, const Options& options) {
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
  if (layout.samples() != source.layout().samples()) {
    throw InputError(fmt::format("'{}' holds other samples than the study gives",  //
                                 source.path().string()));
  }
  Destination destination(path, std::move(layout), Staging::scratch, options);
  return fill_and_analyse(study,
                          start_references(study, nullptr, threads_for(options), options.stop),
                          destination, Progress::Stage::copying, options, [&](Filling& filling) {
                            copy_runs(source, destination.file(), filling, threads_for(options));
                          });
}

}  // namespace episweep::sweep
