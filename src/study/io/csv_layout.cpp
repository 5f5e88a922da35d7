// Finds the separator and the header of a `CsvTable`.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "study/io/csv_numbers.hpp"
#include "study/io/csv_table.hpp"
#include "study/io/text.hpp"

namespace episweep::study {
namespace {

/// The separator of a table with one column, since no line holds it.
constexpr char no_separator = '\n';

std::ptrdiff_t count_names(const Cells& cells, const CsvVocabulary& vocabulary) {
  return std::ranges::count_if(cells, [&](std::string_view cell) {
    return !meanings_of(unescaped(cell), vocabulary.names).empty();
  });
}

bool holds_number(const Cells& cells) { return std::ranges::any_of(cells, is_number); }

/// Whether a cell stands where a number should, as NA and #DIV/0! do, and so is not a heading.
bool is_missing_number(std::string_view cell) {
  static const std::vector<std::string> spellings = {"NA", "N/A", "NaN", "Inf", "-Inf", "NULL"};
  return (cell.size() > 1 && cell[0] == '#') || !meanings_of(cell, spellings).empty();
}

bool begins_with_quote(const Source& source, std::string_view cell) {
  return cell.data() > source.text.data() && cell.data()[-1] == '"';
}

/// Excel's first line "sep=;", which it may save in quotes or with empty cells after it.
std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || case_folded(line.substr(0, 4)) != U"sep=") return std::nullopt;
  return line[4];
}

/// Whether the lines are a name and then text that may hold spaces, such as Cape Town.
bool is_column_of_text(std::span<const std::string_view> lines, const CsvVocabulary& vocabulary) {
  const Cells last = split_cells(lines.back(), ' ');
  if (last.size() <= 1) return true;
  if (trim(lines.back()).starts_with('"') || vocabulary.is_label(last[0])) return false;
  return std::ranges::any_of(lines, [&](std::string_view line) {
    return count_names(split_cells(line, no_separator), vocabulary) > 0;
  });
}

/// The separator that shows most names on one line, and then most numbers and labels.
char likeliest_separator(std::span<const std::string_view> lines, const CsvVocabulary& vocabulary) {
  const auto is_known = [&](auto cell) { return is_number(cell) || vocabulary.is_label(cell); };
  char best = no_separator;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> best_score;
  for (const char separator : {no_separator, '\t', ';', ',', '|', ' '}) {
    // Labels and titles hold spaces too, so a space separates only columns that line up.
    const bool is_space = separator == ' ';
    if (is_space && split_cells(lines.back(), best).size() > 1) break;
    if (is_space && is_column_of_text(lines, vocabulary)) break;
    const std::size_t width = split_cells(lines.back(), separator).size();
    decltype(best_score) score;
    for (const std::string_view line : lines) {
      const Cells cells = split_cells(line, separator);
      if (is_space && cells.size() != width && cells.size() + 1 != width) continue;
      // A title that is just a name says nothing for one separator or another.
      if (cells.size() > 1) score.first = std::max(score.first, count_names(cells, vocabulary));
      score.second += std::ranges::count_if(cells, is_known);
    }
    if (score > best_score) std::tie(best, best_score) = std::pair(separator, score);
  }
  return best;
}

std::vector<Cells> split_rows(const CsvTable& table, const std::vector<std::string_view>& lines,
                              std::size_t first) {
  std::vector<Cells> rows;
  rows.reserve(lines.size() - first);
  for (std::size_t i = first; i < lines.size(); ++i) {
    rows.push_back(
        split_cells(whole_row(table.source, lines, i, table.separator), table.separator));
    if (filled_width(rows.back()) == 0) rows.pop_back();
  }
  return rows;
}

/// The first row with most names on it. A title may have as many, and then gives way to the row
/// just above the numbers.
std::optional<std::size_t> row_of_names(std::span<const Cells> rows,
                                        const CsvVocabulary& vocabulary) {
  const std::size_t first_number = std::ranges::find_if(rows, holds_number) - rows.begin();
  std::optional<std::size_t> best;
  std::ptrdiff_t most = vocabulary.is_matrix ? 1 : 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool has_numbers_below = i < first_number && first_number < rows.size();
    if (has_numbers_below && i + 1 < first_number && filled_width(rows[i]) == 1 &&
        rows[i + 1].size() > 1 && filled_width(rows[first_number - 1]) > 1)
      continue;
    const std::ptrdiff_t count = count_names(rows[i], vocabulary);
    const bool is_above_numbers = has_numbers_below && i + 1 == first_number && rows[i].size() > 1;
    if (count > most || (best && count == most && is_above_numbers)) {
      best = i;
      most = count;
    }
  }
  return best;
}

std::size_t commonest_width(std::span<const Cells> rows) {
  std::map<std::size_t, int, std::greater<>> counts;
  for (const Cells& row : rows) ++counts[filled_width(row)];
  return std::ranges::max_element(counts, {}, [](const auto& c) { return c.second; })->first;
}

struct TableStart {
  std::size_t row = 0;
  bool is_header = true;
};

/// Where no row names a column, the header is a row of labels, or else is just above the data.
TableStart start_by_shape(std::span<const Cells> rows, const CsvVocabulary& vocabulary) {
  const auto labels_in = [&](const Cells& row) {
    return std::ranges::count_if(row, vocabulary.is_label);
  };
  const auto is_data = [&](const Cells& row) {
    return holds_number(row) || labels_in(row) > 0 || std::ranges::all_of(row, is_missing_number);
  };
  // Titles may outnumber the rows of a small table.
  const std::size_t width = commonest_width(rows.last(std::min<std::size_t>(rows.size(), 3)));
  const auto is_wide_enough = [&](const Cells& row) { return filled_width(row) + 1 >= width; };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!is_data(rows[i]) || !is_wide_enough(rows[i])) continue;
    if (!holds_number(rows[i]) && labels_in(rows[i]) > 1) return {i};
    const bool is_last = i + 1 == rows.size();
    if (!is_last && !is_data(rows[i + 1])) continue;
    if (!is_last && !holds_number(rows[i + 1]) && labels_in(rows[i + 1]) > 1) continue;
    if (!holds_number(rows[i]) && labels_in(rows[i]) > 0 && (i == 0 || vocabulary.is_matrix))
      return {i};
    const bool has_header = i > 0 && is_wide_enough(rows[i - 1]) &&
                            (!vocabulary.is_matrix || filled_width(rows[i - 1]) > 1);
    return {i - has_header, has_header};
  }
  return {};
}

/// Under a header of one cell, a comma or a space is part of the cell, as in 0,5 or North East,
/// unless it follows a row name.
bool is_single_column(const CsvTable& table, const CsvVocabulary& vocabulary) {
  if (table.header.size() != 1 || table.rows.empty() || vocabulary.is_matrix) return false;
  if (table.separator != ',' && table.separator != ' ') return false;
  if (begins_with_quote(*table.source, table.rows[0][0])) return false;
  std::set<std::string_view> row_names;
  bool is_all_numbers = true;
  for (const Cells& row : table.rows) {
    if (row.size() > 1 && vocabulary.is_label(row[0])) row_names.insert(row[0]);
    is_all_numbers =
        is_all_numbers && is_number({row[0].data(), row.back().data() + row.back().size()});
  }
  if (!is_all_numbers) return row_names.empty();
  if (row_names.size() < table.rows.size()) return true;
  throw table.bad_cell(table.rows[0][0], 0, "each row may be one number, or a label and a number",
                       "write decimal points, or give each of the two columns a heading");
}

}  // namespace

void CsvTable::take_header(const CsvVocabulary& vocabulary) {
  header = std::move(rows.front());
  rows.erase(rows.begin());
  if (rows.empty() || header[0].empty()) return;

  // R's write.table gives the row names no heading. Decimal commas make a row too long as well.
  const std::size_t named = filled_width(header);
  const bool is_short = width() == named + 1 && std::ranges::all_of(rows, [&](const Cells& row) {
                          return row.size() == header.size() + 1 || filled_width(row) == named + 1;
                        });
  if (!is_short) return;
  header.insert(header.begin(), header[0].substr(0, 0));
  const auto has_label = [&](const Cells& row) { return vocabulary.is_label(row[0]); };
  const bool has_row_names = separator != ',' || begins_with_quote(*source, rows[0][0]) ||
                             holds_row_numbers(0) || std::ranges::any_of(rows, has_label);
  if (!has_row_names) header.erase(header.begin());
}

CsvTable read_table(std::shared_ptr<const Source> source, const CsvVocabulary& vocabulary) {
  CsvTable table{std::move(source)};
  const auto empty_file = [&] {
    return Diagnostic(place_at(table.source, 0, 0), "the file is empty");
  };
  auto lines = filled_lines(table.source->text);
  std::erase_if(lines, is_comment);
  const auto declared = lines.empty() ? std::nullopt : declared_separator(lines[0]);
  if (declared) lines.erase(lines.begin());
  if (lines.empty()) throw empty_file();
  const auto top = [](const auto& all) {
    return std::span(all).first(std::min(all.size(), max_title_lines));
  };
  table.separator = declared ? *declared : likeliest_separator(top(lines), vocabulary);
  table.rows = split_rows(table, lines, 0);
  if (table.rows.empty()) throw empty_file();

  const auto named = row_of_names(top(table.rows), vocabulary);
  const TableStart start = named ? TableStart{*named} : start_by_shape(top(table.rows), vocabulary);
  table.rows.erase(table.rows.begin(), table.rows.begin() + start.row);
  if (!start.is_header) return table;

  CsvTable first_look{table.source, table.separator, table.rows[0]};
  if (first_look.header.size() == 1)
    first_look.rows.assign(table.rows.begin() + 1, table.rows.end());
  if (is_single_column(first_look, vocabulary)) {
    const auto is_above = [&](auto line) {
      return line.data() + line.size() < table.rows[0][0].data();
    };
    table.separator = no_separator;
    table.rows = split_rows(table, lines, std::ranges::count_if(lines, is_above));
  }
  table.take_header(vocabulary);
  return table;
}

}  // namespace episweep::study
