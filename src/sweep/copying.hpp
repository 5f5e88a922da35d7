// Runs that go from one result file to another.
#pragma once

#include "store/file.hpp"

namespace episweep::sweep {

/// Copies all but the statuses of the source's rows `from` to the rows of `file` from `first` on.
/// Returns those statuses, scenario by scenario, for the caller to write last.
std::vector<std::uint8_t> copy_rows(const store::File& source, Range from, store::File& file,
                                    std::int64_t first);

/// The number of rows that are worth copying at a time.
std::int64_t rows_per_copy(const store::Layout& layout);

/// Adds to `header` the versions and warnings of a file whose runs it takes over.
void inherit(store::Header& header, const store::Header& source);

/// Puts a file of `layout` in the place of the unfinished `old`, with all of its finished runs.
/// The old one is untouched until the new one is on the disk.
store::File migrate(const store::File& old, store::Layout layout);

}  // namespace episweep::sweep
