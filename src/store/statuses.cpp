#include "store/statuses.hpp"

#include <algorithm>
#include <chrono>

#include "episweep/types/status.hpp"

namespace episweep::store {
namespace {

std::int64_t scenario_count(const File& file) {
  return file.layout().find_axis("scenario")->size();
}

std::vector<Range> pieces_of(Range whole, std::int64_t size) {
  std::vector<Range> pieces;
  for (std::int64_t first = whole.first; first < whole.end(); first += size) {
    pieces.push_back({first, std::min(size, whole.end() - first)});
  }
  return pieces;
}

/// All rows, in pieces whose statuses take little memory.
std::vector<Range> status_pieces(const File& file) {
  constexpr std::int64_t statuses_at_a_time = 1 << 22;
  return pieces_of({0, file.layout().samples().count},
                   1 + statuses_at_a_time / scenario_count(file));
}

void blank_rows(File& file, std::int64_t scenario, Range rows) {
  for (const Dataset& dataset : file.layout().datasets) {
    // The inputs count as written once the first scenario is.
    const bool its_own = dataset.axes[0] == "scenario" || scenario == 0;
    if (dataset.per_sample() && dataset.type == Type::float64 && its_own) {
      file.blank(dataset.path, rows_box(dataset, scenario, rows));
    }
  }
}

}  // namespace

Report report_on(const File& file, bool strict) {
  const std::int64_t scenarios = scenario_count(file);
  Report report{.path = file.path(),
                .complete = file.complete(),
                .runs = scenarios * file.layout().samples().count};
  std::int64_t good = 0;
  for (const Range rows : status_pieces(file)) {
    const auto statuses = file.read<std::uint8_t>("status", {{0, scenarios}, rows});
    report.finished += std::ssize(statuses) - std::ranges::count(statuses, not_run);
    good += std::ranges::count(statuses, static_cast<std::uint8_t>(Status::ok));
  }
  report.failed = report.finished - good;
  // A shard may hold only samples that fail, even if the study as a whole is fine.
  const bool all_failed = good == 0 && file.layout().header.shard.count == 1;
  report.succeeded = report.complete && !all_failed && !(strict && report.failed > 0);
  return report;
}

std::vector<Range> unfinished_rows(const File& file, Range scenarios) {
  std::vector<Range> unfinished;
  for (const Range rows : status_pieces(file)) {
    const auto statuses = file.read<std::uint8_t>("status", {scenarios, rows});
    for (std::int64_t i = 0; i < rows.count; ++i) {
      bool done = true;
      for (std::int64_t s = 0; done && s < scenarios.count; ++s) {
        done = statuses[s * rows.count + i] != not_run;
      }
      if (done) continue;
      if (unfinished.empty() || unfinished.back().end() != rows.first + i) {
        unfinished.push_back({rows.first + i, 0});
      }
      ++unfinished.back().count;
    }
  }
  return unfinished;
}

std::vector<Range> unfinished_rows(const File& file) {
  return unfinished_rows(file, {0, scenario_count(file)});
}

void blank_unfinished(File& file) {
  // Slurm and users expect a stopped run to end within seconds.
  constexpr double largest_file = 1e9;
  constexpr std::chrono::milliseconds longest_time{500};
  constexpr std::int64_t bytes_at_a_time = 1 << 24;
  if (file.layout().bytes() > largest_file) return;
  const auto deadline = std::chrono::steady_clock::now() + longest_time;
  const std::int64_t at_a_time = 1 + bytes_at_a_time / bytes_per_sample(file.layout());
  for (std::int64_t scenario = 0; scenario < scenario_count(file); ++scenario) {
    for (const Range gap : unfinished_rows(file, {scenario, 1})) {
      for (const Range rows : pieces_of(gap, at_a_time)) {
        if (std::chrono::steady_clock::now() > deadline) return;
        blank_rows(file, scenario, rows);
      }
    }
  }
}

}  // namespace episweep::store
