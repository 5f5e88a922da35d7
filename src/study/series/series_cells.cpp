#include "study/series/series_cells.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/fields.hpp"
#include "study/io/label_index.hpp"

namespace episweep::study {
namespace {

/// The names of the columns of labels, if the file has any.
std::vector<std::string> label_headings(const Value& entry, const model::Shape& shape,
                                        const Dimensions& dimensions) {
  std::vector<std::string> headings;
  const Value* index = entry.find("index");
  if (index == nullptr) {
    for (const int dimension : shape) headings.push_back(dimensions[dimension].name);
    return headings;
  }
  for (const Value* word : words_of(*index)) headings.push_back(text_of(*word));
  if (headings.size() == shape.size()) return headings;
  throw Diagnostic(index->place, "'index' names one column of labels for each index in the key",
                   R"(write one such as "mobility[town]" = { index = "town", ... })");
}

/// The one that `column` names, or that has the series' name, or the only one with numbers.
std::size_t column_of_values(const Value& entry, const std::string& name, const TimeTable& table,
                             const std::vector<std::size_t>& label_columns) {
  const CsvTable& csv = table.csv;
  if (const Value* column = entry.find("column")) return csv.column_named(text_of(*column));
  if (!csv.columns_named(name).empty()) return csv.column_named(name);
  std::vector<std::size_t> candidates;
  for (std::size_t column = 0, width = csv.width(); column < width; ++column) {
    if (column != table.time_column && std::ranges::count(label_columns, column) == 0 &&
        csv.has_numbers(column) && !csv.holds_row_names(column))
      candidates.push_back(column);
  }
  if (candidates.size() == 1) return candidates.front();
  throw csv.bad_table(fmt::format("it is not clear which column holds '{}'", name),
                      "name it with column = \"...\"");
}

void add_column_cells(SeriesCells& found, std::size_t column, int element) {
  for (std::size_t row = 0; const std::optional<double> value : found.table.numbers(column))
    found.cells.push_back({row++, column, element, value});
}

void add_column_of_each_label(SeriesCells& found, const model::Dimension& dimension) {
  const CsvTable& csv = found.table.csv;
  const LabelIndex labels(dimension);
  std::vector<bool> is_found(labels.size());
  for (std::size_t column = 0; column < csv.header.size(); ++column) {
    const std::optional<int> label = labels.find(csv.header[column]);
    if (!label || column == found.table.time_column) continue;
    if (is_found[*label]) {
      throw csv.bad_cell(csv.header[column], column,
                         fmt::format("'{}' has a column already", dimension.labels[*label]),
                         "remove or rename one");
    }
    is_found[*label] = true;
    add_column_cells(found, column, *label);
  }
  const auto missing = std::find(is_found.begin(), is_found.end(), false);
  if (missing == is_found.end()) return;
  throw csv.bad_table(
      fmt::format("there is no column '{}'", dimension.labels[missing - is_found.begin()]),
      fmt::format("give each label of {} a column, or name a column of labels with index = \"...\"",
                  dimension.name));
}

}  // namespace

SeriesCells read_series_cells(const Value& entry, const std::string& name,
                              const model::Shape& shape, const Dimensions& dimensions,
                              Diagnostics& diagnostics) {
  const Value* column = entry.find("column");
  const std::vector<std::string> headings = label_headings(entry, shape, dimensions);
  std::vector<std::string> expected = headings;
  expected.push_back(column != nullptr ? text_of(*column) : name);
  if (shape.size() == 1) expected.push_back(dimensions[shape[0]].labels.front());
  SeriesCells found{read_time_table(entry, expected, diagnostics), shape};
  const CsvTable& csv = found.table.csv;

  const bool has_labels =
      entry.find("index") || std::ranges::any_of(headings, [&](const std::string& heading) {
        return !csv.columns_named(heading).empty();
      });
  if (!has_labels && column == nullptr && shape.size() == 1) {
    add_column_of_each_label(found, dimensions[shape[0]]);
    return found;
  }
  if (!has_labels && column != nullptr) found.shape.clear();
  std::vector<std::size_t> label_columns;
  for (std::size_t d = 0; d < found.shape.size(); ++d)
    label_columns.push_back(csv.column_named(headings[d]));
  add_column_cells(found, column_of_values(entry, name, found.table, label_columns), 0);
  for (std::size_t d = 0; d < label_columns.size(); ++d) {
    const LabelIndex labels(dimensions[shape[d]]);
    for (SeriesCell& cell : found.cells) {
      cell.element =
          cell.element * labels.dimension().size() +
          labels.position_of(csv, csv.cell(cell.row, label_columns[d]), label_columns[d]);
    }
  }
  return found;
}

}  // namespace episweep::study
