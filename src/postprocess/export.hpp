// A result file's runs as CSV.
#pragma once

#include <ostream>

#include "store/file.hpp"

namespace episweep::postprocess {

enum class CsvRows : std::uint8_t { runs, saved_times };

/// Returns the number of runs written: those that are finished. Messages call the stream `where`.
std::int64_t write_csv(const store::File& file, CsvRows kind, std::ostream& out,
                       const std::string& where);

/// The same into a file, which appears under its name whole, or not at all.
std::int64_t save_csv(const store::File& file, CsvRows kind, const std::filesystem::path& path);

}  // namespace episweep::postprocess
