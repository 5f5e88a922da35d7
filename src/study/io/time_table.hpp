// A CSV file with a column of times, which are numbers or dates, and columns of values.
#pragma once

#include "study/io/csv_table.hpp"

namespace episweep::study {

struct TimeTable {
  CsvTable csv;  ///< In the file's order, without any notes or totals below the data.
  std::size_t time_column = 0;
  /// The time of each row, as a number or a date for the study's text, placed at its cell.
  /// `number_of` gives the study's time.
  Array times;

  /// The value of each row, or none where the cell is empty or says NA. Throws a `Diagnostic` for
  /// any other cell that is no number. `csv.column_named` finds a column.
  std::vector<std::optional<double>> numbers(std::size_t column) const;
  Place place_of(std::size_t row, std::size_t column) const;
};

/// Reads the file of a study's table, by its keys `file`, `time` and `date_format`. Without `time`
/// the column is the one called time, date, day or t. `columns` are the names of other columns,
/// which help to find the header. Throws a `Diagnostic`.
TimeTable read_time_table(const Value& table, std::vector<std::string> columns,
                          Diagnostics& diagnostics);

}  // namespace episweep::study
