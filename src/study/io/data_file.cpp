#include "study/io/data_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>
#include <unordered_set>

#include "study/io/data_forms.hpp"
#include "study/io/fields.hpp"
#include "study/io/matrix_header.hpp"
#include "study/io/spreadsheet_dates.hpp"
#include "study/limits.hpp"

namespace episweep::study {
namespace {

bool has_control_character(std::string_view text) {
  const std::u32string codes = case_folded(text);
  return std::ranges::any_of(codes, [](char32_t c) { return c < 0x20 || (c >= 0x7F && c < 0xA0); });
}

void check_label_cell(const CsvTable& csv, std::string_view cell, std::size_t column) {
  if (cell.empty())
    throw csv.bad_cell(cell, column, "the cell is empty", "write a label, or remove the row");
  if (has_control_character(cell)) {
    throw csv.bad_cell(cell, column, "a label cannot hold a control character",
                       "remove any tab or line break");
  }
  if (unescaped(cell).size() > max_name_bytes) {
    throw csv.bad_cell(
        cell, column, fmt::format("the label is longer than the limit of {} bytes", max_name_bytes),
        "shorten it");
  }
}

std::vector<std::string> index_columns(const Value& table, const std::string& name,
                                       std::size_t rank) {
  const Value* index = table.find("index");
  if (index == nullptr) return {};
  std::vector<std::string> columns;
  for (const Value* word : words_of(*index)) columns.push_back(text_of(*word));
  if (columns.size() == rank) return columns;
  throw Diagnostic(
      index->place,
      fmt::format("'index' needs {} column{}, one for each dimension of '{}'", rank,
                  rank == 1 ? "" : "s", name),
      rank == 1 ? R"(write one such as "town")" : R"(write a list such as ["from", "to"])");
}

void check_positions_fit(const Value& table, const std::string& name,
                         const std::vector<const model::Dimension*>& dimensions) {
  std::int64_t room = std::numeric_limits<std::int64_t>::max();
  for (const model::Dimension* dimension : dimensions) room /= dimension->size();
  if (room == 0) throw Diagnostic(table.place, fmt::format("'{}' has too many elements", name));
}

CsvVocabulary vocabulary_of(const DataRequest& request) {
  CsvVocabulary vocabulary{request.index};
  if (request.column) vocabulary.names.push_back(*request.column);
  vocabulary.is_matrix = request.axes.size() == 2 && vocabulary.names.empty();
  for (const LabelIndex* labels : request.axes)
    vocabulary.names.push_back(labels->dimension().name);
  vocabulary.is_label = [axes = request.axes](std::string_view cell) {
    return std::ranges::any_of(axes,
                               [&](const auto* labels) { return labels->find(cell).has_value(); });
  };
  return vocabulary;
}

bool is_wide_form(const CsvTable& csv, const DataRequest& request) {
  if (request.column || !request.index.empty() || request.axes.size() > 2) return false;
  if (request.axes.size() == 1) return lies_along_row(csv, *request.axes[0]);
  return std::ranges::any_of(request.axes, [&](const LabelIndex* labels) {
    return std::ssize(csv.columns_named(labels->dimension().name)) <
           std::ranges::count(request.axes, labels);
  });
}

}  // namespace

std::vector<std::string> read_labels(const Value& table, const std::string& dimension,
                                     Diagnostics& diagnostics) {
  check_keys(table, {"file", "column"}, fmt::format("in the dimension '{}'", dimension),
             diagnostics);
  const Value& path = required(table, "file", "\"people.csv\"");
  const Value* given = table.find("column");
  const std::string& name = given != nullptr ? text_of(*given) : dimension;
  const CsvTable csv = read_table(open_csv_file(path), {.names = {name}});
  const std::size_t column = csv.column_named(name);
  csv.check_rows();

  std::vector<std::string> labels;
  Cells first_cells;
  std::unordered_set<std::string> seen;
  for (std::size_t row = 0; row < csv.rows.size(); ++row) {
    const std::string_view cell = csv.cell(row, column);
    const auto [label, is_new] = seen.insert(unescaped(cell));
    if (!is_new) continue;
    check_label_cell(csv, cell, column);
    labels.push_back(*label);
    first_cells.push_back(cell);
  }
  const auto warn = [&](std::string_view cell, const std::string& hint) {
    diagnostics.warn(csv.bad_cell(
        cell, column, fmt::format("'{}' is taken as a label of '{}'", cell, dimension), hint));
  };
  if (const auto total = std::ranges::find_if(first_cells, is_label_of_total);
      total != first_cells.end())
    warn(*total, "remove the row if it only sums up the others");
  if (const auto date = date_among_ranges(labels))
    warn(first_cells[*date], "a spreadsheet may have turned a range such as 5-9 into a date");
  return labels;
}

DataValues read_data_file(const Value& table, const std::string& name,
                          const std::vector<const model::Dimension*>& dimensions,
                          Diagnostics& diagnostics) {
  check_keys(table, {"file", "column", "index", "unit", "description"},
             fmt::format("in the data '{}'", name), diagnostics);
  const Value& path = required(table, "file", fmt::format("\"{}.csv\"", name));
  if (dimensions.empty()) {
    throw Diagnostic(
        table.place, fmt::format("'{}' has no dimension, so it cannot come from a file", name),
        fmt::format("write a number, or name its dimensions, as in \"{}[age]\"", name));
  }
  check_positions_fit(table, name, dimensions);

  DataRequest request{.name = name, .index = index_columns(table, name, dimensions.size())};
  if (const Value* column = table.find("column")) request.column = text_of(*column);
  std::map<std::string, LabelIndex> indices;
  for (const model::Dimension* dimension : dimensions)
    request.axes.push_back(&indices.try_emplace(dimension->name, *dimension).first->second);
  request.vocabulary = vocabulary_of(request);

  CsvTable csv = read_table(open_csv_file(path), request.vocabulary);
  if (is_wide_form(csv, request)) return read_wide_form(std::move(csv), request, diagnostics);
  return read_long_form(csv, request, diagnostics);
}

}  // namespace episweep::study
