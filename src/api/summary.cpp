// The capabilities that only read a result file.
#include "episweep/summary.hpp"

#include <fmt/format.h>

#include <iostream>

#include "episweep/export.hpp"
#include "postprocess/export.hpp"
#include "postprocess/summary.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "support/machine.hpp"

namespace episweep {

Summary summary(const std::filesystem::path& file, const SummaryOptions& options) {
  return postprocess::summarize(store::File::open(file), options.local_indices,
                                {thread_count(options.threads)});
}

ExportReport export_csv(const std::filesystem::path& file, const ExportOptions& options) {
  const store::File source = store::File::open(file);
  const store::Layout& layout = source.layout();
  ExportReport report{.runs = layout.samples().count * std::ssize(layout.names("scenario"))};
  using postprocess::CsvRows;
  const CsvRows rows = options.trajectories ? CsvRows::saved_times : CsvRows::runs;
  if (options.trajectories && layout.members("trajectories").empty()) {
    throw InputError(
        fmt::format("'{}' holds no trajectories; store.trajectories chooses them", file.string()));
  }
  if (options.output.empty()) {
    report.written = postprocess::write_csv(
        source, rows, options.stream != nullptr ? *options.stream : std::cout, "the output");
  } else {
    require_distinct(options.output, file);
    report.written =
        postprocess::save_csv(source, rows, new_file_path(options.output, options.force));
  }
  if (report.written < report.runs) {
    report.warnings.push_back(fmt::format("'{}' is unfinished: only {} of {} are exported",
                                          file.string(), format_count(report.written),
                                          format_count(report.runs, "run")));
  }
  return report;
}

}  // namespace episweep
