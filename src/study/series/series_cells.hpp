// Which cells of a file hold the values of a series.
#pragma once

#include "study/io/time_table.hpp"
#include "study/strata/dimensions.hpp"

namespace episweep::study {

struct SeriesCell {
  std::size_t row, column;
  int element;                  ///< Of the strata.
  std::optional<double> value;  ///< None if the cell is empty.
};

struct SeriesCells {
  TimeTable table;
  model::Shape shape;  ///< Empty if all strata share one column.
  std::vector<SeriesCell> cells;
};

/// With strata the file has a column for each label, or else a column of labels for each dimension.
/// Throws a `Diagnostic`.
SeriesCells read_series_cells(const Value& entry, const std::string& name,
                              const model::Shape& shape, const Dimensions& dimensions,
                              Diagnostics& diagnostics);

}  // namespace episweep::study
