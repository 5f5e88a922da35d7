#include "postprocess/export.hpp"

#include <fmt/compile.h>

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

std::string csv_heading(const store::Names& inputs, const store::Names& outputs) {
  store::Names users = inputs;
  users.insert(users.end(), outputs.begin(), outputs.end());
  store::Names cells = {"scenario", "sample", "status"};
  for (std::string& own : cells) {
    while (std::ranges::count(users, own) > 0) own.insert(0, "run_");
  }
  // An input may be called R0, as the output is.
  for (std::string& input : std::span(users).first(inputs.size())) {
    while (std::ranges::count(users, input) > 1) input.insert(0, "input_");
  }
  for (const std::string& name : users) cells.push_back(text_cell(name));
  return fmt::format("{}\n", fmt::join(cells, ","));
}

/// Returns the number of runs written: those that are finished.
std::int64_t write_rows(const store::File& file, int scenario, Range rows, std::ostream& out) {
  const store::Layout& layout = file.layout();
  const store::Box box = {{scenario, 1}, rows};
  const std::vector<std::uint8_t> statuses = file.read<std::uint8_t>("status", box);
  std::vector<std::vector<double>> columns;
  for (const std::string& name : layout.elements("inputs"))
    columns.push_back(file.read("inputs/" + name, {rows}));
  for (const std::string& name : layout.elements("outputs"))
    columns.push_back(file.read("outputs/" + name, box));

  const std::string name = text_cell(layout.names("scenario")[scenario]);
  const std::int64_t first = layout.samples().first + rows.first;
  fmt::memory_buffer text;
  for (std::int64_t row = 0; row < rows.count; ++row) {
    if (statuses[row] == store::not_run) continue;
    fmt::format_to(fmt::appender(text), "{},{},{}", name, first + row,
                   status_names.at(statuses[row]));
    for (const std::vector<double>& column : columns) {
      if (std::isnan(column[row])) {
        text.append(std::string_view(",NaN"));
      } else {
        fmt::format_to(fmt::appender(text), FMT_COMPILE(",{}"), column[row]);
      }
    }
    text.push_back('\n');
  }
  out.write(text.data(), static_cast<std::streamsize>(text.size()));
  return rows.count - std::ranges::count(statuses, store::not_run);
}

}  // namespace

std::int64_t write_csv(const store::File& file, std::ostream& out, const std::string& where) {
  constexpr std::int64_t piece = 4096;
  const store::Layout& layout = file.layout();
  const std::int64_t samples = layout.samples().count;
  const std::int64_t scenarios = std::ssize(layout.names("scenario"));
  errno = 0;
  out << csv_heading(layout.elements("inputs"), layout.elements("outputs"));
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

std::int64_t save_csv(const store::File& file, const std::filesystem::path& path) {
  const WriteLock lock(path);
  const std::filesystem::path draft = hidden_sibling(path, "new");
  try {
    std::ofstream out(draft, std::ios::binary);
    const std::int64_t written = write_csv(file, out, fmt::format("'{}'", path.string()));
    rename_durably(draft, path);
    return written;
  } catch (...) {
    std::error_code ignored;
    std::filesystem::remove(draft, ignored);
    throw;
  }
}

}  // namespace episweep::postprocess
