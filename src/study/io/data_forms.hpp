// The two layouts of an array in a table.
#pragma once

#include "study/io/data_file.hpp"
#include "study/io/label_index.hpp"

namespace episweep::study {

/// What a study says of the array that a file holds.
struct DataRequest {
  std::string name;
  std::vector<const LabelIndex*> axes;  ///< Axes over the same dimension share one index.
  std::optional<std::string> column;
  std::vector<std::string> index;  ///< Empty, or a column for each axis.
  CsvVocabulary vocabulary;
};

struct LongFormColumns {
  std::vector<std::optional<std::size_t>> labels;  ///< Of each axis. None if the rows are in order.
  std::size_t values = 0;
};

LongFormColumns choose_columns(const CsvTable& table, const DataRequest& request);

/// A row for each element, with a column of labels for each axis and a column of values.
DataValues read_long_form(const CsvTable& table, const DataRequest& request,
                          Diagnostics& diagnostics);

/// A matrix, or one row, with the labels of the last axis in the header.
DataValues read_wide_form(CsvTable table, const DataRequest& request, Diagnostics& diagnostics);

}  // namespace episweep::study
