#include "study/io/csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/io/csv_cells.hpp"
#include "study/io/csv_numbers.hpp"
#include "study/limits.hpp"
#include "support/spelling.hpp"

namespace episweep::study {
namespace {

struct Header {
  std::size_t line = 0;
  char separator = ',';
};

/// Whether `line` is a row of data under `head`. Its other cells may hold any text, even a name.
bool has_numbers_under_names(std::string_view head, std::string_view line, char separator,
                             const std::vector<std::string>& names) {
  const Cells heads = split_cells(head, separator);
  const Cells cells = split_cells(line, separator);
  for (std::size_t i = 0; i < heads.size(); ++i) {
    if (!meanings_of(heads[i], names).empty() && (i >= cells.size() || !is_number(cells[i])))
      return false;
  }
  return true;
}

/// Whether the words of line `i` head columns of numbers, and are not just a title's.
bool heads_aligned_columns(const std::vector<std::string_view>& lines, std::size_t i,
                           const std::vector<std::string>& names) {
  return i + 1 < lines.size() &&
         split_cells(lines[i], ' ').size() == split_cells(lines[i + 1], ' ').size() &&
         lines[i].find_first_of(",;\t|") == std::string_view::npos &&
         has_numbers_under_names(lines[i], lines[i + 1], ' ', names);
}

/// The header is the last line with a name on it before the numbers begin, and the separator is
/// the one that shows most names there. A title may well mention some inputs too.
std::optional<Header> find_header(const std::vector<std::string_view>& lines,
                                  const std::vector<std::string>& names) {
  std::optional<Header> header;
  for (std::size_t i = 0; i < std::min(lines.size(), max_title_lines); ++i) {
    if (header && is_comment(lines[i])) continue;
    if (header && has_numbers_under_names(lines[header->line], lines[i], header->separator, names))
      return header;
    std::ptrdiff_t most = 0;
    for (const char separator : {';', '\t', ',', '|', ' '}) {
      const Cells cells = split_cells(lines[i], separator);
      const auto is_data = [](std::string_view cell) { return cell.empty() || is_number(cell); };
      if (std::ranges::all_of(cells, is_data) && header) return header;
      const auto count = std::ranges::count_if(
          cells, [&](auto cell) { return !meanings_of(cell, names).empty(); });
      if (count <= most || (separator == ' ' && count < std::ssize(cells) &&
                            !heads_aligned_columns(lines, i, names)))
        continue;
      most = count;
      header = {i, separator};
    }
  }
  return header;
}

class CsvReader {
 public:
  CsvReader(std::shared_ptr<const Source> source, const std::vector<std::string>& names,
            Diagnostics& diagnostics)
      : source_(std::move(source)), names_(names), diagnostics_(diagnostics) {}

  std::vector<Column> read(bool needs_all) {
    const auto lines = filled_lines(source_->text);
    const auto header = find_header(lines, names_);
    if (!header) {
      throw Diagnostic(place_of(lines.empty() ? source_->text : lines.front()),
                       "no row names an input",
                       fmt::format("begin with a header; {}", suggest("", names_, "choices")));
    }
    read_header(lines[header->line], header->separator, needs_all);
    for (std::size_t i = header->line + 1; i < lines.size(); ++i) {
      if (is_comment(lines[i])) continue;
      const std::string_view row = whole_row(source_, lines, i, header->separator);
      read_row(row, split_cells(row, header->separator));
    }
    if (rows_ == 0)
      throw Diagnostic(place_of(lines[header->line]), "there are no rows below the header");
    resolve_ambiguous_cells();
    std::erase_if(columns_, [](const Column& column) { return column.name.empty(); });
    std::ranges::sort(columns_, {},
                      [&](const Column& c) { return std::ranges::find(names_, c.name); });
    return std::move(columns_);
  }

 private:
  struct Pending {
    std::string_view cell;
    std::size_t row, column;
  };

  Place place_of(std::string_view part) const { return place_of_part(source_, part); }

  Diagnostic bad_cell(std::string_view cell, std::size_t column, const std::string& cause,
                      const std::string& hint) const {
    return cell_diagnostic(source_, cell, column,
                           column < columns_.size() ? columns_[column].name : "", cause, hint);
  }

  bool has_column(const std::string& name) const {
    return std::ranges::count(columns_, name, &Column::name) > 0;
  }

  /// Empty for a column that is no input.
  std::string name_of_column(std::string_view cell) const {
    const std::size_t column = columns_.size();
    const auto meanings = meanings_of(cell, names_);
    if (meanings.empty()) return {};
    if (meanings.size() > 1) {
      throw bad_cell(cell, column, fmt::format("'{}' is ambiguous", cell),
                     fmt::format("write {}", fmt::join(meanings, " or ")));
    }
    if (has_column(meanings[0])) {
      throw bad_cell(cell, column, fmt::format("'{}' has a column already", meanings[0]),
                     "remove one");
    }
    return meanings[0];
  }

  void read_header(std::string_view line, char separator, bool needs_all) {
    heads_ = split_cells(line, separator);
    for (const std::string_view cell : heads_) columns_.push_back({name_of_column(cell)});
    marks_.has_semicolons = separator == ';' && columns_.size() > 1;
    std::vector<std::string> missing = names_;
    std::erase_if(missing, [&](const std::string& name) { return has_column(name); });
    for (std::size_t i = 0; i < heads_.size(); ++i) {
      if (heads_[i].empty() || !columns_[i].name.empty()) continue;
      const std::string hint = did_you_mean(heads_[i], missing);
      if (needs_all && !hint.empty())
        throw bad_cell(heads_[i], i, fmt::format("unknown column '{}'", heads_[i]), hint);
      diagnostics_.warn({place_of(heads_[i]),
                         fmt::format("the column '{}' is not an input, and is skipped", heads_[i]),
                         hint});
    }
    if (needs_all && !missing.empty()) {
      throw Diagnostic(place_of(line),
                       fmt::format("there is no column for the input '{}'", missing.front()),
                       "add one, or remove it from [inputs]");
    }
  }

  /// pandas and R number the rows, from 0 or from 1, in a first column with no name.
  bool is_row_number(std::string_view cell) {
    if (rows_ == 0) first_row_number_ = cell == "1";
    return cell == std::to_string(rows_ + first_row_number_);
  }

  void read_row(std::string_view line, const Cells& cells) {
    if ((rows_ + 1) * columns_.size() > max_design_cells) {
      throw Diagnostic(place_of(line), fmt::format("the table has more than the limit of {} cells",
                                                   max_design_cells));
    }
    for (std::size_t i = 0; i < std::max(cells.size(), columns_.size()); ++i) {
      const std::string_view cell = i < cells.size() ? cells[i] : line.substr(line.size());
      if (i < columns_.size() && !columns_[i].name.empty()) {
        columns_[i].values.push_back(read_cell(cell, i));
      } else if (!cell.empty() && (i >= heads_.size() || heads_[i].empty()) &&
                 !(i == 0 && is_row_number(cell))) {
        throw bad_cell(cell, i, "this cell has no name above it",
                       "name the column; between commas, a number takes a decimal point");
      } else if (is_label_of_total(cell)) {
        diagnostics_.warn({place_of(cell),
                           fmt::format("the row '{}' is run as a sample like any other", cell),
                           "remove it if it only sums up the other rows"});
      }
    }
    ++rows_;
  }

  double read_cell(std::string_view cell, std::size_t column) {
    if (cell.empty())
      throw bad_cell(cell, column, "the cell is empty", "fill it, or remove the row");
    const Readings readings = readings_of(cell);
    if (!readings.with_point && !readings.with_comma) {
      throw bad_cell(cell, column, fmt::format("'{}' is not a finite number", cell),
                     plain_number_hint);
    }
    marks_.note(readings);
    if (readings.is_ambiguous()) ambiguous_.push_back({cell, rows_, column});
    return readings.with_point ? *readings.with_point : *readings.with_comma;
  }

  void resolve_ambiguous_cells() {
    for (const auto& [cell, row, column] : ambiguous_) {
      const auto value = marks_.resolve(cell);
      if (!value) {
        throw bad_cell(cell, column, fmt::format("'{}' is ambiguous", cell),
                       ambiguous_number_hint(cell));
      }
      columns_[column].values[row] = *value;
    }
  }

  std::shared_ptr<const Source> source_;
  const std::vector<std::string>& names_;
  Diagnostics& diagnostics_;
  Cells heads_;
  std::vector<Column> columns_;  ///< As in the file, so some may have no name.
  std::size_t rows_ = 0;
  std::size_t first_row_number_ = 0;
  DecimalMarks marks_;
  std::vector<Pending> ambiguous_;
};

}  // namespace

std::vector<Column> read_csv(const std::shared_ptr<const Source>& source,
                             const std::vector<std::string>& names, bool needs_all,
                             Diagnostics& diagnostics) {
  return CsvReader(source, names, diagnostics).read(needs_all);
}

}  // namespace episweep::study
