#include "postprocess/runs.hpp"

#include <algorithm>
#include <numeric>

#include "episweep/error.hpp"
#include "episweep/types/status.hpp"
#include "stats/estimate.hpp"
#include "store/statuses.hpp"

namespace episweep::postprocess {

stats::RowSource successful_runs(const store::File& file, const std::string& dataset,
                                 int scenario) {
  const store::Dataset* found = file.layout().find(dataset);
  if (found == nullptr) {
    throw InputError("'" + file.path().string() + "' has no dataset /" + dataset);
  }
  std::vector<std::int64_t> shape = file.layout().shape(*found);
  if (found->path != dataset) shape.resize(shape.size() - found->strata().size());
  const bool has_several_axes = shape.size() > 3;
  const bool wide = shape.size() > 2;
  // Another process may be filling the file, and every pass must see the same runs.
  const std::vector<Range> gaps =
      file.complete() ? std::vector<Range>() : unfinished_rows(file, {scenario, 1});
  const auto read = [=, &file](const stats::Patch& patch, std::span<double> values) {
    const Range rows{patch.first_row, patch.rows};
    std::vector<std::uint8_t> statuses = file.read<std::uint8_t>("status", {{scenario, 1}, rows});
    for (const Range& gap : gaps) {
      for (auto row = std::max(gap.first, rows.first); row < std::min(gap.end(), rows.end());
           ++row) {
        statuses[row - rows.first] = store::not_run;
      }
    }
    store::Box box = {{scenario, 1}, rows};
    if (wide) box.push_back({patch.first_column, patch.columns});
    if (has_several_axes) {
      file.read_columns(dataset, scenario, rows, box.back(), values);
    } else {
      file.read_into(dataset, box, values);
    }
    for (std::int64_t row = 0; row < patch.rows; ++row) {
      if (static_cast<Status>(statuses[row]) == Status::ok) continue;
      std::ranges::fill(values.subspan(row * patch.columns, patch.columns), stats::undefined);
    }
  };
  return {shape[1],
          std::accumulate(shape.begin() + 2, shape.end(), std::int64_t{1}, std::multiplies()),
          read};
}

std::vector<std::vector<double>> load_columns(const stats::RowSource& source, std::int64_t rows,
                                              Range columns, const Workers& workers) {
  std::vector<std::vector<double>> loaded(columns.count);
  workers.for_each(columns.count, [&](std::int64_t c) { loaded[c].resize(rows); });
  constexpr std::int64_t values_in_cache = 1 << 15, fewest_rows = 16;
  const std::int64_t height = std::max(fewest_rows, values_in_cache / columns.count);
  workers.for_each((rows + height - 1) / height, [&](std::int64_t index) {
    const stats::Patch patch{index * height, std::min(height, rows - index * height), columns.first,
                             columns.count};
    std::vector<double> values(patch.rows * patch.columns);
    source.read(patch, values);
    for (std::int64_t c = 0; c < patch.columns; ++c) {
      for (std::int64_t row = 0; row < patch.rows; ++row) {
        loaded[c][patch.first_row + row] = values[row * patch.columns + c];
      }
    }
  });
  return loaded;
}

}  // namespace episweep::postprocess
