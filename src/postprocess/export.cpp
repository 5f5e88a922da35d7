#include "postprocess/export.hpp"

#include <fmt/compile.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>

#include "episweep/error.hpp"
#include "episweep/types/status.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "support/lock.hpp"

namespace episweep::postprocess {
namespace {

/// Our own columns give way to the user's names.
std::string csv_heading(store::Names cells, const store::Names& users, store::Names last = {}) {
  for (std::string& own : cells) {
    while (std::ranges::count(users, own) > 0) own.insert(0, "run_");
  }
  for (const std::string& name : users) cells.push_back(text_cell(name));
  for (std::string& own : last) {
    while (std::ranges::count(users, own) > 0) own += '_';
    cells.push_back(text_cell(own));
  }
  return fmt::format("{}\n", fmt::join(cells, ","));
}

store::Names dated_outputs(const store::Layout& layout) {
  store::Names names = layout.elements("outputs");
  std::erase_if(names, [&](const std::string& name) {
    return !layout.header.calendar || !layout.find("outputs/" + name)->is_dated;
  });
  return names;
}

std::string heading_of_runs(const store::Layout& layout) {
  store::Names users = layout.elements("inputs");
  const std::size_t inputs = users.size();
  std::ranges::move(layout.elements("outputs"), std::back_inserter(users));
  // An input may be called R0, as the output is.
  for (std::string& input : std::span(users).first(inputs)) {
    while (std::ranges::count(users, input) > 1) input.insert(0, "input_");
  }
  store::Names dates = dated_outputs(layout);
  for (std::string& name : dates) name += "_date";
  return csv_heading({"scenario", "sample", "status"}, users, dates);
}

std::string heading_of_saved_times(const store::Layout& layout) {
  store::Names own = {"scenario", "sample", "status", "time"};
  if (layout.header.calendar) own.emplace_back("date");
  return csv_heading(own, layout.elements("trajectories"));
}

using Columns = std::vector<std::vector<double>>;

Columns read_columns(const store::File& file, const std::string& group, const store::Names& names,
                     const store::Box& box) {
  Columns columns;
  for (const std::string& name : names) columns.push_back(file.read(group + "/" + name, box));
  return columns;
}

void append_cells(fmt::memory_buffer& text, const Columns& columns, std::size_t row) {
  for (const std::vector<double>& column : columns) {
    if (std::isnan(column[row])) {
      text.append(std::string_view(",NaN"));
    } else {
      fmt::format_to(fmt::appender(text), FMT_COMPILE(",{}"), column[row]);
    }
  }
}

/// Calls `append(text, start, row)` for each finished run, where `start` is its first three cells.
/// Returns their number.
std::int64_t write_finished(const store::File& file, int scenario, Range rows, std::ostream& out,
                            const auto& append) {
  const auto statuses = file.read<std::uint8_t>("status", {{scenario, 1}, rows});
  const std::string name = text_cell(file.layout().names("scenario")[scenario]);
  const std::int64_t first = file.layout().samples().first + rows.first;
  fmt::memory_buffer text;
  for (std::int64_t row = 0; row < rows.count; ++row) {
    if (statuses[row] == store::not_run) continue;
    append(text, fmt::format("{},{},{}", name, first + row, status_names.at(statuses[row])), row);
  }
  out.write(text.data(), static_cast<std::streamsize>(text.size()));
  return rows.count - std::ranges::count(statuses, store::not_run);
}

std::int64_t write_runs(const store::File& file, int scenario, Range rows, std::ostream& out) {
  const store::Layout& layout = file.layout();
  const store::Box box = {{scenario, 1}, rows};
  const Columns inputs = read_columns(file, "inputs", layout.elements("inputs"), {rows});
  const Columns outputs = read_columns(file, "outputs", layout.elements("outputs"), box);
  const Columns times = read_columns(file, "outputs", dated_outputs(layout), box);
  const auto append = [&](fmt::memory_buffer& text, const std::string& start, std::int64_t row) {
    text.append(start);
    append_cells(text, inputs, row);
    append_cells(text, outputs, row);
    for (const std::vector<double>& column : times)
      text.append("," + layout.header.calendar->format_roughly(column[row]));
    text.push_back('\n');
  };
  return write_finished(file, scenario, rows, out, append);
}

std::int64_t write_saved_times(const store::File& file, int scenario, Range rows,
                               std::ostream& out) {
  const store::Layout& layout = file.layout();
  const std::vector<double> times = layout.values("time");
  const store::Names dates =
      layout.header.calendar ? layout.header.calendar->format(times) : store::Names();
  const Columns curves =
      read_columns(file, "trajectories", layout.elements("trajectories"), {{scenario, 1}, rows});
  const auto append = [&](fmt::memory_buffer& text, const std::string& start, std::int64_t row) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      fmt::format_to(fmt::appender(text), "{},{}", start, times[k]);
      if (!dates.empty()) text.append("," + dates[k]);
      append_cells(text, curves, row * times.size() + k);
      text.push_back('\n');
    }
  };
  return write_finished(file, scenario, rows, out, append);
}

}  // namespace

std::int64_t write_csv(const store::File& file, CsvRows kind, std::ostream& out,
                       const std::string& where) {
  const store::Layout& layout = file.layout();
  const bool by_run = kind == CsvRows::runs;
  constexpr std::int64_t lines_at_a_time = 4096;
  const std::int64_t piece =
      by_run ? lines_at_a_time : 1 + lines_at_a_time / layout.find_axis("time")->size();
  const auto write_rows = by_run ? write_runs : write_saved_times;
  const std::int64_t samples = layout.samples().count;
  const std::int64_t scenarios = std::ssize(layout.names("scenario"));
  errno = 0;
  out << (by_run ? heading_of_runs(layout) : heading_of_saved_times(layout));
  std::int64_t written = 0;
  for (int scenario = 0; scenario < scenarios; ++scenario) {
    for (std::int64_t first = 0; first < samples && out; first += piece) {
      written += write_rows(file, scenario, {first, std::min(piece, samples - first)}, out);
    }
  }
  if (!out.flush()) {
    throw Error(fmt::format("cannot write {}: {}", where,
                            errno != 0 ? std::strerror(errno) : "the stream has failed"));
  }
  return written;
}

std::int64_t save_csv(const store::File& file, CsvRows kind, const std::filesystem::path& path) {
  const WriteLock lock(path);
  const std::filesystem::path draft = hidden_sibling(path, "new");
  try {
    std::ofstream out(draft, std::ios::binary);
    const std::int64_t written = write_csv(file, kind, out, fmt::format("'{}'", path.string()));
    rename_durably(draft, path);
    return written;
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

}  // namespace episweep::postprocess
