// Tables of numbers as spreadsheets save them.
#pragma once

#include "study/io/diagnostics.hpp"

namespace episweep::study {

struct Column {
  std::string name;
  std::vector<double> values;
};

/// The columns of a table whose header holds some of `names`, or all of them if `needs_all`, in
/// the order of `names`. Other columns are skipped, with a warning. Throws the first `Diagnostic`,
/// with its row and column.
std::vector<Column> read_csv(const std::shared_ptr<const Source>& source,
                             const std::vector<std::string>& names, bool needs_all,
                             Diagnostics& diagnostics);

}  // namespace episweep::study
