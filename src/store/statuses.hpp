// Which runs of a result file are finished.
#pragma once

#include "episweep/types/run.hpp"
#include "store/file.hpp"

namespace episweep::store {

/// Counts the file's runs. `strict` is as in `Options`.
Report report_on(const File& file, bool strict);

/// The rows, counted within the file, that one of `scenarios` has not run.
std::vector<Range> unfinished_rows(const File& file, Range scenarios);
std::vector<Range> unfinished_rows(const File& file);

/// Writes NaN for the runs that were not done, for readers that ignore the status. It is called
/// when a run must stop soon, so it skips a file of over a gigabyte, and ends after half a second.
void blank_unfinished(File& file);

}  // namespace episweep::store
