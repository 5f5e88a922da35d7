// A CSV file as a header and rows of text, whatever its separator and titles.
#pragma once

#include <functional>
#include <optional>

#include "study/io/csv_cells.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// What the caller expects in a file. It shows which separator and which header are the right ones.
struct CsvVocabulary {
  std::vector<std::string> names;  ///< Of columns.
  std::function<bool(std::string_view)> is_label = [](std::string_view) { return false; };
  bool is_matrix = false;  ///< Whether one name or one cell is too little to make a header.
};

struct CsvTable {
  std::shared_ptr<const Source> source;
  char separator = ',';
  Cells header;             ///< Empty if the file begins with numbers.
  std::vector<Cells> rows;  ///< Without titles, comments and blank lines.

  /// Empty, but with a place, where the row is too short.
  std::string_view cell(std::size_t row, std::size_t column) const;
  std::string_view heading(std::size_t column) const;
  /// Up to the last column that has a filled cell or a heading.
  std::size_t width() const;
  std::vector<std::string> headings() const;

  /// The columns under `name`, or else under `name` in another letter case.
  std::vector<std::size_t> columns_named(const std::string& name) const;
  /// The one column that a string of the study names. Throws a `Diagnostic` for none or several.
  std::size_t column_named(const std::string& name) const;
  /// Whether this is a first column with no heading of its own, as R and pandas write.
  bool holds_row_names(std::size_t column) const;
  /// Whether it also counts the rows, from 0 or from 1.
  bool holds_row_numbers(std::size_t column) const;
  bool has_numbers(std::size_t column) const;

  /// Makes the first row the header.
  void take_header(const CsvVocabulary& vocabulary);
  /// Throws a `Diagnostic` if there are no rows, or a row is longer than the header.
  void check_rows() const;

  Diagnostic bad_cell(std::string_view cell, std::size_t column, const std::string& cause,
                      const std::string& hint) const;
  /// Points at the header, or at the first row if there is none.
  Diagnostic bad_table(const std::string& cause, const std::string& hint) const;
};

/// The number of cells up to the last that is filled.
std::size_t filled_width(const Cells& cells);

/// Throws a `Diagnostic` if the file is empty or a quote is never closed.
CsvTable read_table(std::shared_ptr<const Source> source, const CsvVocabulary& vocabulary);

struct CellIndex {
  std::size_t row, column;
};

/// The numbers in some cells, which together show the decimal mark. Throws a `Diagnostic` for a
/// cell that is empty, ambiguous or not a number.
std::vector<double> read_numbers(const CsvTable& table, const std::vector<CellIndex>& cells);

}  // namespace episweep::study
