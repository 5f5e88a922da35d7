// Reads a matrix, or one row, whose header holds the labels of the last axis.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "study/io/data_forms.hpp"
#include "study/io/matrix_header.hpp"

namespace episweep::study {
namespace {

class WideFormReader {
 public:
  WideFormReader(const CsvTable& table, const DataRequest& request)
      : table_(table),
        name_(request.name),
        down_(request.axes.size() == 2 ? request.axes[0] : nullptr),
        across_(*request.axes.back()),
        positions_(column_positions(table, across_)) {}

  DataValues read() {
    if (down_ != nullptr) refuse_transposed();
    check_has_column_labels();
    const auto label_column = down_ != nullptr ? find_label_column() : std::nullopt;
    const std::vector<std::size_t> columns = value_columns(label_column);
    const std::vector<std::size_t> rows =
        label_column ? labelled_rows(*label_column) : unlabelled_rows(columns);
    std::vector<CellIndex> cells;
    for (const std::size_t row : rows) {
      for (const std::size_t column : columns) cells.push_back({row, column});
    }
    return {std::nullopt, read_numbers(table_, cells)};
  }

 private:
  static constexpr std::size_t unseen = -1;

  void refuse_transposed() const {
    if (table_.rows.size() != across_.size()) return;
    const auto fits = [&](const LabelIndex& labels) {
      if (table_.header.empty()) return positions_.size() == labels.size();
      return count_positions(column_positions(table_, labels)) == labels.size();
    };
    if (!fits(*down_) || (fits(across_) && down_->size() <= across_.size())) return;
    if (table_.header.empty() && down_->size() == across_.size()) return;
    throw table_.bad_table(fmt::format("the matrix '{}' is transposed", name_),
                           fmt::format("it needs a row for each '{}' and a column for each '{}'",
                                       down_->dimension().name, across_.dimension().name));
  }

  void check_has_column_labels() const {
    const model::Dimension& dimension = across_.dimension();
    if (count_positions(positions_) > 0) return;
    if (table_.header.empty() && dimension.is_counted) {
      throw table_.bad_table(fmt::format("there are {} columns, but '{}' has {} elements",
                                         positions_.size(), dimension.name, dimension.size()),
                             "give one column for each");
    }
    throw table_.bad_table(
        fmt::format("no header holds the labels of '{}', such as '{}'", dimension.name,
                    dimension.labels[0]),
        "labels are matched by name, so put them above the columns; for a file with a row for "
        "each element, give 'index' and 'column'");
  }

  /// Text before the values is taken for labels even if none is known, and so is never ignored.
  std::optional<std::size_t> find_label_column() const {
    std::optional<std::size_t> best;
    std::size_t most = 0;
    bool is_before_values = true;
    for (std::size_t column = 0; column < positions_.size(); ++column) {
      is_before_values = is_before_values && !positions_[column];
      if (positions_[column] || table_.holds_row_numbers(column)) continue;
      if (!is_before_values && table_.has_numbers(column)) continue;
      const std::size_t count = down_->count_in_column(table_, column);
      const bool is_filled = !table_.cell(0, column).empty();
      const bool improves_on_row_names =
          count == most && best && table_.holds_row_names(*best) && count > 0;
      if (count > most || improves_on_row_names || (!best && is_before_values && is_filled)) {
        best = column;
        most = count;
      }
    }
    if (best || !table_.holds_row_numbers(0)) return best;
    if (down_->count_in_column(table_, 0) == down_->size()) return 0;
    return std::nullopt;
  }

  /// The column of each label. Notes are skipped, but numbers under another heading are refused,
  /// since they may be a group that the study lacks.
  std::vector<std::size_t> value_columns(std::optional<std::size_t> label_column) const {
    std::vector<std::size_t> columns(across_.size(), unseen);
    for (std::size_t column = 0; column < positions_.size(); ++column) {
      const std::string_view heading = table_.heading(column);
      if (const auto position = positions_[column]) {
        if (columns[*position] != unseen) {
          throw table_.bad_cell(heading, column, repeated_label(across_, *position),
                                fmt::format("it is also in column {}", columns[*position] + 1));
        }
        columns[*position] = column;
      } else if (column != label_column && !table_.holds_row_names(column) &&
                 !table_.header.empty() && table_.has_numbers(column)) {
        across_.position_of(table_, heading, column);  // Throws, with the nearest label.
      }
    }
    check_all_seen(columns, across_, "column");
    return columns;
  }

  std::vector<std::size_t> labelled_rows(std::size_t column) const {
    std::vector<std::size_t> rows(down_->size(), unseen);
    for (std::size_t row = 0; row < table_.rows.size(); ++row) {
      const std::string_view cell = table_.cell(row, column);
      const int position = down_->position_of(table_, cell, column);
      if (rows[position] != unseen) {
        const Place first = place_of_part(table_.source, table_.cell(rows[position], column));
        throw table_.bad_cell(cell, column, repeated_label(*down_, position),
                              fmt::format("it is also in row {}", first.line));
      }
      rows[position] = row;
    }
    check_all_seen(rows, *down_, "row");
    return rows;
  }

  std::vector<std::size_t> unlabelled_rows(const std::vector<std::size_t>& columns) const {
    const bool is_square = down_ == &across_;
    if (down_ != nullptr && !is_square && !down_->dimension().is_counted) {
      throw table_.bad_table(
          fmt::format("no column holds the labels of '{}'", down_->dimension().name),
          "labels are matched by name, so begin each row with its label");
    }
    std::vector<std::size_t> rows(down_ != nullptr ? down_->size() : 1);
    if (table_.rows.size() != rows.size()) {
      throw table_.bad_table(fmt::format("there are {} rows of numbers, but '{}' needs {}",
                                         table_.rows.size(), name_, rows.size()),
                             "remove any totals, and check that no row is missing");
    }
    std::iota(rows.begin(), rows.end(), 0);
    if (!is_square) return rows;
    std::vector<std::size_t> in_header_order = columns;
    std::ranges::sort(in_header_order);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[*positions_[in_header_order[row]]] = row;
    return rows;
  }

  static std::string repeated_label(const LabelIndex& labels, int position) {
    return fmt::format("the label '{}' is given twice", labels.dimension().labels[position]);
  }

  void check_all_seen(const std::vector<std::size_t>& places, const LabelIndex& labels,
                      std::string_view what) const {
    const auto gap = std::ranges::find(places, unseen);
    if (gap == places.end()) return;
    const model::Dimension& dimension = labels.dimension();
    throw table_.bad_table(fmt::format("there is no {} for the label '{}' of '{}'", what,
                                       dimension.labels[gap - places.begin()], dimension.name),
                           "add one");
  }

  const CsvTable& table_;
  const std::string& name_;
  const LabelIndex* down_;  ///< Null for a one-dimensional array.
  const LabelIndex& across_;
  ColumnPositions positions_;
};

}  // namespace

DataValues read_wide_form(CsvTable table, const DataRequest& request, Diagnostics& diagnostics) {
  take_header_of_numbers(table, request, diagnostics);
  table.check_rows();
  return WideFormReader(table, request).read();
}

}  // namespace episweep::study
