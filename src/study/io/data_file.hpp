// Labels and arrays from CSV files, which are matched to the dimensions by label.
#pragma once

#include <cstdint>
#include <optional>

#include "model/dimension.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// Each function takes a study's table such as `{ file = "people.csv", column = "age" }`, checks
/// its keys, and throws a `Diagnostic` for what is wrong with it or with its file.

/// The different cells of a column, in the order in which they first appear.
std::vector<std::string> read_labels(const Value& table, const std::string& dimension,
                                     Diagnostics& diagnostics);

struct DataValues {
  /// Where each value belongs in the row-major array, in rising order. All other elements are zero.
  /// Without them there is a value for every element.
  std::optional<std::vector<std::int64_t>> positions;
  std::vector<double> values;
};

/// The array `name`, whose indices run over `dimensions`.
DataValues read_data_file(const Value& table, const std::string& name,
                          const std::vector<const model::Dimension*>& dimensions,
                          Diagnostics& diagnostics);

}  // namespace episweep::study
