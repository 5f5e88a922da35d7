// Dates in cells, as spreadsheets and public dashboards write them.
#pragma once

#include "study/io/csv_table.hpp"

namespace episweep::study {

/// Whether the cell is spelled like a date, in any order of day, month and year.
bool looks_like_date(std::string_view cell);

/// The dates in one column of every row. `format` is the study's `date_format`, or null. Without
/// it the whole column settles whether the day or the month comes first. Throws a `Diagnostic` if
/// it does not, or if a cell is no date.
std::vector<Date> read_dates(const CsvTable& table, std::size_t column, const Value* format,
                             Diagnostics& diagnostics);

}  // namespace episweep::study
