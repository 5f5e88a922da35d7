// The lines and cells of a CSV file, as spreadsheets and R write them.
#pragma once

#include "study/io/document.hpp"

namespace episweep::study {

/// Cells and lines are views of the source's text, so each knows its place.
using Cells = std::vector<std::string_view>;

/// It limits the search in a file with no header.
inline constexpr std::size_t max_title_lines = 100;

/// The file that a string of a study names. Throws a `Diagnostic` at that string.
std::shared_ptr<const Source> open_csv_file(const Value& path);

/// The lines that hold more than separators.
std::vector<std::string_view> filled_lines(std::string_view text);
bool is_comment(std::string_view line);
/// Line `i`, and any further lines that a cell in quotes runs over. Moves `i` to the last of them.
std::string_view whole_row(const std::shared_ptr<const Source>& source,
                           const std::vector<std::string_view>& lines, std::size_t& i,
                           char separator);

/// The cells, without the spaces and quotes around them.
Cells split_cells(std::string_view line, char separator);
/// The text of a cell, in which a doubled quote stands for one.
std::string unescaped(std::string_view cell);

/// ASCII, Latin-1 and Greek letters in lower case, as code points.
std::u32string case_folded(std::string_view text);
/// The names that a header cell may mean: itself, or else those in another letter case.
std::vector<std::string> meanings_of(std::string_view cell, const std::vector<std::string>& names);
bool is_label_of_total(std::string_view cell);

/// A message that begins with the cell's row and column, and the column's `name` if it has one.
Diagnostic cell_diagnostic(const std::shared_ptr<const Source>& source, std::string_view cell,
                           std::size_t column, std::string_view name, const std::string& cause,
                           const std::string& hint);

}  // namespace episweep::study
