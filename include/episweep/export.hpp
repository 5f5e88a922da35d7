#pragma once

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

namespace episweep {

struct ExportOptions {
  /// The CSV file, which appears whole or not at all. If it is empty, the text goes to `stream`.
  std::filesystem::path output;
  bool force = false;              ///< Replace an existing file.
  std::ostream* stream = nullptr;  ///< Null for standard output.
  /// A row for each run and saved time, with the stored trajectories in the place of the inputs and
  /// the outputs.
  bool trajectories = false;
};

struct ExportReport {
  std::int64_t runs = 0;     ///< That the result file has room for.
  std::int64_t written = 0;  ///< Those that are finished.
  std::vector<std::string> warnings;
};

/// Writes a row for each run: its scenario, sample and status, then the inputs and the outputs.
ExportReport export_csv(const std::filesystem::path& file, const ExportOptions& options = {});

}  // namespace episweep
