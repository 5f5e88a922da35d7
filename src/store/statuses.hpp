// How far a result file has got.
#pragma once

#include "episweep/types/run.hpp"
#include "store/file.hpp"

namespace episweep::store {

/// Counts the file's runs. `strict` is as in `Options`.
Report report_on(const File& file, bool strict);

/// The rows, counted within the file, that one of `scenarios` has not run.
std::vector<Range> unfinished_rows(const File& file, Range scenarios);
std::vector<Range> unfinished_rows(const File& file);

/// Puts NaN in the space of runs that were not done, for the sake of readers that do not look at
/// the status. It serves a run that was told to stop, so it leaves a file of over a gigabyte
/// alone, and gives up after half a second.
void blank_unfinished(File& file);

}  // namespace episweep::store
