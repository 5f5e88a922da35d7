#include "study/io/csv_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/csv_numbers.hpp"

namespace episweep::study {
namespace {

/// Whether a cell such as 1,234,567 or 1,234.5 shows what the mark in 1,234 is for.
bool shows_thousands(std::string_view cell, const Readings& readings) {
  return (!readings.with_comma && cell.find(',') != cell.npos) ||
         (!readings.with_point && cell.find('.') != cell.npos);
}

}  // namespace

std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

std::string_view CsvTable::cell(std::size_t row, std::size_t column) const {
  const Cells& cells = rows[row];
  return column < cells.size() ? cells[column] : cells.back().substr(cells.back().size());
}

std::string_view CsvTable::heading(std::size_t column) const {
  return column < header.size() ? header[column] : std::string_view();
}

std::size_t CsvTable::width() const {
  std::size_t widest = filled_width(header);
  for (const Cells& row : rows) widest = std::max(widest, filled_width(row));
  return widest;
}

std::vector<std::string> CsvTable::headings() const {
  std::vector<std::string> names;
  for (const std::string_view name : header) {
    if (!name.empty()) names.push_back(unescaped(name));
  }
  return names;
}

std::vector<std::size_t> CsvTable::columns_named(const std::string& name) const {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> in_other_case;
  for (std::size_t column = 0; column < header.size(); ++column) {
    const std::string text = unescaped(header[column]);
    if (case_folded(text) == case_folded(name))
      (text == name ? exact : in_other_case).push_back(column);
  }
  return exact.empty() ? in_other_case : exact;
}

std::size_t CsvTable::column_named(const std::string& name) const {
  const auto columns = columns_named(name);
  if (columns.empty()) {
    throw bad_table(fmt::format("there is no column '{}'", name),
                    header.empty() ? "begin the file with a header that names its columns"
                                   : suggest(name, headings(), "columns"));
  }
  if (columns.size() > 1) {
    throw bad_cell(header[columns[1]], columns[1], fmt::format("'{}' has a column already", name),
                   "remove or rename one");
  }
  return columns[0];
}

bool CsvTable::holds_row_names(std::size_t column) const {
  // Read and saved again, the column is called X by R, ...1 by readr and Unnamed: 0 by pandas.
  const std::string_view name = heading(0);
  return column == 0 && !header.empty() &&
         (name.empty() || name == "X" || name == "...1" || name == "Unnamed: 0");
}

bool CsvTable::holds_row_numbers(std::size_t column) const {
  if (!holds_row_names(column) || rows.empty()) return false;
  std::size_t number = rows[0][0] == "1";
  return std::ranges::all_of(rows,
                             [&](const Cells& row) { return row[0] == std::to_string(number++); });
}

bool CsvTable::has_numbers(std::size_t column) const {
  return std::ranges::any_of(rows, [&](const Cells& row) {
    if (column >= row.size()) return false;
    // A column of percentages is refused when it is read. It must not be mistaken for notes.
    return is_number(row[column].substr(0, row[column].size() - row[column].ends_with('%')));
  });
}

void CsvTable::check_rows() const {
  if (rows.empty()) throw bad_table("there are no rows below the header", "");
  if (header.empty()) return;
  const std::size_t named = filled_width(header);
  for (const Cells& row : rows) {
    for (std::size_t column = named; column < row.size(); ++column) {
      if (row[column].empty() || (column < header.size() && !is_number(row[column]))) continue;
      throw bad_cell(row[column], column, "this cell has no name above it",
                     "name the column; between commas, a number takes a decimal point");
    }
  }
}

Diagnostic CsvTable::bad_cell(std::string_view cell, std::size_t column, const std::string& cause,
                              const std::string& hint) const {
  const std::string_view name = heading(column);
  return cell_diagnostic(source, cell, column, name.data() == cell.data() ? "" : name, cause, hint);
}

Diagnostic CsvTable::bad_table(const std::string& cause, const std::string& hint) const {
  return {place_of_part(source, header.empty() ? rows[0][0] : header[0]), cause, hint};
}

std::vector<double> read_numbers(const CsvTable& table, const std::vector<CellIndex>& cells) {
  DecimalMarks marks{.has_semicolons = table.separator == ';'};
  bool has_thousands = false;
  std::vector<std::size_t> ambiguous;
  std::vector<double> numbers;
  numbers.reserve(cells.size());
  for (const auto& [row, column] : cells) {
    const std::string_view cell = table.cell(row, column);
    if (cell.empty()) throw table.bad_cell(cell, column, "the cell is empty", "write a number");
    const Readings readings = readings_of(cell);
    if (!readings.with_point && !readings.with_comma) {
      throw table.bad_cell(cell, column, fmt::format("'{}' is not a finite number", cell),
                           plain_number_hint);
    }
    marks.note(readings);
    has_thousands = has_thousands || shows_thousands(cell, readings);
    if (readings.is_ambiguous()) ambiguous.push_back(numbers.size());
    numbers.push_back(readings.with_point ? *readings.with_point : *readings.with_comma);
  }
  for (const std::size_t i : ambiguous) {
    const std::string_view cell = table.cell(cells[i].row, cells[i].column);
    std::optional<double> value = marks.resolve(cell);
    if (!value && has_thousands && marks.has_point != marks.has_comma) {
      value = marks.has_point ? readings_of(cell).with_point : readings_of(cell).with_comma;
    }
    if (!value) {
      throw table.bad_cell(cell, cells[i].column, fmt::format("'{}' is ambiguous", cell),
                           ambiguous_number_hint(cell));
    }
    numbers[i] = *value;
  }
  return numbers;
}

}  // namespace episweep::study
