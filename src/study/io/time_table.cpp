#include "study/io/time_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/csv_dates.hpp"
#include "study/io/csv_numbers.hpp"
#include "study/io/dates.hpp"
#include "study/io/fields.hpp"

namespace episweep::study {
namespace {

bool is_gap(std::string_view cell) {
  static const std::vector<std::string> spellings = {"", "NA", "N/A", "#N/A", "NaN", "NULL"};
  return !meanings_of(cell, spellings).empty();
}

std::size_t find_time_column(const CsvTable& csv, const std::vector<std::string>& names) {
  std::vector<std::string> present = names;
  std::erase_if(present, [&](const std::string& name) { return csv.columns_named(name).empty(); });
  if (names.size() == 1) return csv.column_named(names[0]);
  if (present.size() == 1) return csv.column_named(present[0]);
  throw csv.bad_table("it is not clear which column holds the times",
                      "name it with time = \"...\"");
}

/// Removes a row of totals, and notes such as "Source: ...", from the end.
void drop_footer(CsvTable& csv, std::size_t column) {
  for (; csv.rows.size() > 1; csv.rows.pop_back()) {
    const Cells& row = csv.rows.back();
    const std::string_view time = csv.cell(csv.rows.size() - 1, column);
    const bool begins_with_digit = time.find_first_of("0123456789") == 0;
    if (begins_with_digit || is_number(time) || looks_like_date(time)) return;
    if (!is_label_of_total(row[0]) && std::ranges::any_of(row, is_number)) return;
  }
}

/// A date such as 20200301 is a number too, and counts as one in a study with no calendar.
bool holds_dates(const TimeTable& data, const Value& table) {
  const std::string_view first = data.csv.cell(0, data.time_column);
  return table.find("date_format") ||
         (looks_like_date(first) && (table.calendar || !is_number(first)));
}

/// A spreadsheet saves a date without its format as a count of days, from 1900 or from 1904. As a
/// time, that would lie far beyond the run.
void refuse_serial_dates(const TimeTable& data) {
  constexpr double in_1954 = 20'000, in_2119 = 80'000;
  const auto is_serial = [](const Value& time) {
    return number_of(time) > in_1954 && number_of(time) < in_2119;
  };
  if (meanings_of(data.csv.heading(data.time_column), {"date"}).empty() ||
      !std::ranges::all_of(data.times, is_serial))
    return;
  throw data.csv.bad_cell(data.csv.cell(0, data.time_column), data.time_column,
                          "these look like a spreadsheet's serial numbers of dates",
                          "format the column as dates, and save it again");
}

}  // namespace

std::vector<std::optional<double>> TimeTable::numbers(std::size_t column) const {
  std::vector<CellIndex> filled;
  for (std::size_t row = 0; row < csv.rows.size(); ++row) {
    if (!is_gap(csv.cell(row, column))) filled.push_back({row, column});
  }
  std::vector<std::optional<double>> values(csv.rows.size());
  for (std::size_t k = 0; const double number : read_numbers(csv, filled))
    values[filled[k++].row] = number;
  return values;
}

Place TimeTable::place_of(std::size_t row, std::size_t column) const {
  return place_of_part(csv.source, csv.cell(row, column));
}

TimeTable read_time_table(const Value& table, std::vector<std::string> columns,
                          Diagnostics& diagnostics) {
  const Value* named = table.find("time");
  const auto time_names = named != nullptr ? std::vector{text_of(*named)}
                                           : std::vector<std::string>{"time", "date", "day", "t"};
  columns.insert(columns.end(), time_names.begin(), time_names.end());
  TimeTable data{read_table(open_csv_file(required(table, "file", "\"data.csv\"")), {columns})};
  CsvTable& csv = data.csv;
  const std::size_t column = data.time_column = find_time_column(csv, time_names);
  drop_footer(csv, column);
  csv.check_rows();

  std::vector<CellIndex> cells;
  // Each place is counted on from the one before, since counting from the top takes long.
  Place place = data.place_of(0, column);
  for (std::size_t row = 0; row < csv.rows.size(); ++row) {
    const std::string_view cell = csv.cell(row, column);
    if (cell.empty())
      throw csv.bad_cell(cell, column, "this row has no time", "write one, or remove the row");
    if (row > 0)
      place.line +=
          static_cast<int>(std::count(csv.cell(row - 1, column).data(), cell.data(), '\n'));
    cells.push_back({row, column});
    data.times.push_back({0.0, place, table.calendar});
  }
  if (!holds_dates(data, table)) {
    for (std::size_t row = 0; const double time : read_numbers(csv, cells))
      data.times[row++].data = time;
    refuse_serial_dates(data);
    return data;
  }
  if (!table.calendar) {
    throw csv.bad_cell(csv.cell(0, column), column,
                       "these are dates, but the study does not start on one", start_date_hint);
  }
  for (std::size_t row = 0;
       const Date date : read_dates(csv, column, table.find("date_format"), diagnostics))
    data.times[row++].data = date;
  return data;
}

}  // namespace episweep::study
