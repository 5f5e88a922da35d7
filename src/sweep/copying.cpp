#include "sweep/copying.hpp"

#include <algorithm>

#include "store/statuses.hpp"
#include "support/descriptor.hpp"
#include "support/files.hpp"
#include "sweep/contents.hpp"

namespace episweep::sweep {
namespace {

/// The names of `first`, then those of `second` that are not among them.
store::Names united(store::Names first, const store::Names& second) {
  for (const std::string& name : second) {
    if (std::ranges::count(first, name) == 0) first.push_back(name);
  }
  return first;
}

void copy_finished_runs(const store::File& old, store::File& file) {
  const std::int64_t scenarios = file.layout().find_axis("scenario")->size();
  const std::int64_t at_a_time = rows_per_copy(file.layout());
  std::vector<Range> gaps = unfinished_rows(old);
  gaps.push_back({file.layout().samples().count, 0});
  for (std::int64_t next = 0; const Range gap : gaps) {
    for (; next < gap.first; next += at_a_time) {
      const Range rows{next, std::min(at_a_time, gap.first - next)};
      file.write("status", {{0, scenarios}, rows}, copy_rows(old, rows, file, rows.first));
    }
    next = gap.end();
  }
}

}  // namespace

std::vector<std::uint8_t> copy_rows(const store::File& source, Range from, store::File& file,
                                    std::int64_t first) {
  const std::int64_t scenarios = file.layout().find_axis("scenario")->size();
  for (const store::Dataset& dataset : file.layout().datasets) {
    if (!dataset.per_sample() || dataset.path == "status") continue;
    if (dataset.path == store::regrowth_dataset && source.layout().find(dataset.path) == nullptr)
      continue;
    for (std::int64_t s = 0; s < (dataset.axes[0] == "scenario" ? scenarios : 1); ++s) {
      file.copy(dataset.path, rows_box(dataset, s, {first, from.count}), source,
                rows_box(dataset, s, from));
    }
  }
  return source.read<std::uint8_t>("status", {{0, scenarios}, from});
}

std::int64_t rows_per_copy(const store::Layout& layout) {
  constexpr std::int64_t bytes_per_copy = 1 << 24;
  return std::max<std::int64_t>(bytes_per_copy / bytes_per_sample(layout), 1);
}

void inherit(store::Header& header, const store::Header& source) {
  header.versions = united(source.versions, header.versions);
  header.warnings = united(header.warnings, source.warnings);
}

store::File migrate(const store::File& old, store::Layout layout) {
  inherit(layout.header, old.layout().header);
  const std::filesystem::path draft = hidden_sibling(old.path(), "migrated");
  try {
    store::File file = store::File::create(draft, layout);
    copy_finished_runs(old, file);
    file.sync();
    file.move_to(old.path());
    return file;
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

}  // namespace episweep::sweep
