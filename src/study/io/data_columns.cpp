// Finds the columns of labels and of values in the long form.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/io/data_forms.hpp"

namespace episweep::study {
namespace {

class ColumnChooser {
 public:
  ColumnChooser(const CsvTable& table, const DataRequest& request)
      : table_(table), request_(request), label_columns_(request.axes.size()) {}

  LongFormColumns choose() {
    if (request_.column || !table_.columns_named(request_.name).empty())
      value_column_ = table_.column_named(request_.column.value_or(request_.name));
    for (std::size_t axis = 0; axis < label_columns_.size(); ++axis) {
      label_columns_[axis] = named_label_column(axis);
      if (!value_column_ || label_columns_[axis] != value_column_) continue;
      throw table_.bad_table(
          fmt::format("{} cannot hold both labels and values", list_headings({*value_column_})),
          "name the column of values with column = \"...\"");
    }
    for (std::size_t axis = 0; axis < label_columns_.size(); ++axis) {
      if (!label_columns_[axis]) label_columns_[axis] = column_of_labels(*request_.axes[axis]);
    }
    if (!value_column_) value_column_ = only_numeric_column();
    return {label_columns_, *value_column_};
  }

 private:
  /// The columns that are neither the labels of an axis nor the values, so far.
  std::vector<std::size_t> free_columns() const {
    std::vector<std::size_t> columns;
    for (std::size_t column = 0, width = table_.width(); column < width; ++column) {
      if (column != value_column_ && std::ranges::count(label_columns_, std::optional(column)) == 0)
        columns.push_back(column);
    }
    return columns;
  }

  std::string list_headings(const std::vector<std::size_t>& columns) const {
    std::vector<std::string> names;
    for (const std::size_t column : columns) {
      const std::string_view name = table_.heading(column);
      names.push_back(name.empty() ? fmt::format("column {}", column + 1)
                                   : fmt::format("'{}'", name));
    }
    return fmt::format("{}", fmt::join(names, " or "));
  }

  std::optional<std::size_t> named_label_column(std::size_t axis) const {
    if (!request_.index.empty()) return table_.column_named(request_.index[axis]);
    const auto& axes = request_.axes;
    const std::string& name = axes[axis]->dimension().name;
    const auto columns = table_.columns_named(name);
    const auto uses = std::ranges::count(axes, axes[axis]);
    if (std::ssize(columns) < uses) return std::nullopt;
    if (uses == 1) return table_.column_named(name);
    return columns[std::count(axes.begin(), axes.begin() + axis, axes[axis])];
  }

  /// The column with most of the labels, so that a wrong one among them is reported in its place.
  std::optional<std::size_t> column_of_labels(const LabelIndex& labels) const {
    const model::Dimension& dimension = labels.dimension();
    std::vector<std::size_t> columns = free_columns();
    if (!value_column_) reserve_column_for_values(columns, dimension);
    std::vector<std::size_t> best;
    std::size_t most = dimension.is_counted ? labels.size() / 2 + 1 : 1;
    for (const std::size_t column : columns) {
      const std::size_t count = labels.count_in_column(table_, column);
      if (count < most || (count < labels.size() && table_.holds_row_numbers(column) &&
                           (!dimension.is_counted || table_.cell(0, column) == "0")))
        continue;
      if (count > most) best.clear();
      if (best.empty() || !have_same_labels(labels, best[0], column)) best.push_back(column);
      most = count;
    }
    const bool is_vector = label_columns_.size() == 1;
    if (best.size() == 1 && std::ranges::count(request_.axes, &labels) == 1) return best[0];
    if (best.empty() && is_vector && dimension.is_counted) return std::nullopt;
    std::erase_if(columns, [&](std::size_t column) { return table_.has_numbers(column); });
    if (best.empty() && is_vector && columns.size() == 1) return columns[0];
    const std::string hint =
        is_vector ? fmt::format("put them in a column with the heading '{}'", dimension.name)
                  : "name a column for each dimension, as in index = [\"from\", \"to\"]";
    throw table_.bad_table(best.empty()
                               ? fmt::format("no column holds the labels of '{}'", dimension.name)
                               : fmt::format("it is not clear which labels of '{}' to take from {}",
                                             dimension.name, list_headings(best)),
                           hint);
  }

  /// Small whole values look like labels, but one numeric column must be left for the values.
  void reserve_column_for_values(std::vector<std::size_t>& columns,
                                 const model::Dimension& dimension) const {
    std::vector<std::size_t> numeric = columns;
    std::erase_if(numeric, [&](std::size_t column) { return !table_.has_numbers(column); });
    if (numeric.size() == 1 || (numeric.size() == 2 && dimension.is_counted))
      std::erase(columns, numeric.back());
  }

  bool have_same_labels(const LabelIndex& labels, std::size_t a, std::size_t b) const {
    for (std::size_t row = 0; row < table_.rows.size(); ++row) {
      if (labels.find(table_.cell(row, a)) != labels.find(table_.cell(row, b))) return false;
    }
    return true;
  }

  std::size_t only_numeric_column() const {
    std::vector<std::size_t> columns = free_columns();
    std::erase_if(columns, [&](std::size_t column) {
      return table_.holds_row_numbers(column) ||
             (column == 0 && !table_.header.empty() && table_.heading(0).empty());
    });
    if (columns.size() > 1)
      std::erase_if(columns, [&](std::size_t column) { return !table_.has_numbers(column); });
    if (columns.size() == 1) return columns[0];
    throw table_.bad_table(columns.empty()
                               ? fmt::format("no column holds numbers for '{}'", request_.name)
                               : fmt::format("the values of '{}' could be in {}", request_.name,
                                             list_headings(columns)),
                           "name the column of values with column = \"...\"");
  }

  const CsvTable& table_;
  const DataRequest& request_;
  std::vector<std::optional<std::size_t>> label_columns_;
  std::optional<std::size_t> value_column_;
};

}  // namespace

LongFormColumns choose_columns(const CsvTable& table, const DataRequest& request) {
  return ColumnChooser(table, request).choose();
}

}  // namespace episweep::study
