#include "study/io/matrix_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "study/io/csv_numbers.hpp"

namespace episweep::study {
namespace {

/// Whether the last `count` filled cells are `first`, `first` + 1 and so on.
bool ends_in_count(const Cells& cells, std::size_t first, std::size_t count) {
  const std::size_t width = filled_width(cells);
  if (width < count) return false;
  for (std::size_t i = 0; i < count; ++i) {
    if (cells[width - count + i] != std::to_string(first + i)) return false;
  }
  return true;
}

/// Columns with no names are V1, V2, ... in R and 0, 1, ... in pandas. Only a counted dimension
/// has an order that these can stand for.
ColumnPositions heading_positions(const Cells& header, const LabelIndex& labels) {
  const bool is_counted = labels.dimension().is_counted;
  ColumnPositions positions(filled_width(header));
  if (is_counted && ends_in_count(header, 0, labels.size())) {
    for (std::size_t i = 0; i < labels.size(); ++i)
      positions[positions.size() - labels.size() + i] = static_cast<int>(i);
    return positions;
  }
  for (std::size_t i = 0; i < positions.size(); ++i) {
    positions[i] = labels.find(header[i].substr(is_counted && header[i].starts_with('V')));
  }
  return positions;
}

bool is_text_cell(std::string_view cell) { return !cell.empty() && !is_number(cell); }

}  // namespace

ColumnPositions column_positions(const CsvTable& table, const LabelIndex& labels) {
  ColumnPositions positions = heading_positions(table.header, labels);
  positions.resize(table.width());
  if (!table.header.empty() || !labels.dimension().is_counted) return positions;
  const std::size_t first = positions.size() > labels.size() && is_text_cell(table.rows[0][0]);
  if (positions.size() != first + labels.size()) return positions;
  for (std::size_t i = 0; i < labels.size(); ++i) positions[first + i] = static_cast<int>(i);
  return positions;
}

std::size_t count_positions(const ColumnPositions& positions) {
  std::set different(positions.begin(), positions.end());
  different.erase(std::nullopt);
  return different.size();
}

bool lies_along_row(const CsvTable& table, const LabelIndex& labels) {
  const auto is_header = [&](const Cells& cells) {
    return count_positions(heading_positions(cells, labels)) >=
           std::min<std::size_t>(2, labels.size());
  };
  if (!table.header.empty()) return is_header(table.header);
  const std::string_view first = table.rows[0][0];
  return table.width() > 1 && !(is_text_cell(first) && labels.find(first));
}

void take_header_of_numbers(CsvTable& table, const DataRequest& request, Diagnostics& diagnostics) {
  const auto labels_in = [&](const Cells& cells, const LabelIndex* labels) {
    return count_positions(heading_positions(cells, *labels));
  };
  const LabelIndex* across = request.axes.back();
  const LabelIndex* down = request.axes.size() == 2 ? request.axes[0] : nullptr;
  if (table.rows.size() < 2 || labels_in(table.header, across) > 0) return;
  if (down != nullptr && labels_in(table.header, down) > 0) return;

  const Cells& first = table.rows[0];
  const std::size_t found = labels_in(first, across);
  const bool is_row_label = down != nullptr && is_text_cell(first[0]) && down->find(first[0]);
  if (is_row_label || 2 * found <= across->size()) return;
  const bool has_corner = !is_number(first[0]) || filled_width(first) < filled_width(table.rows[1]);
  const bool is_one_too_many = table.rows.size() == (down != nullptr ? down->size() : 1) + 1;
  const bool has_all = found == across->size();
  if (!across->dimension().is_counted || (has_corner && (has_all || is_one_too_many)) ||
      (has_all && is_one_too_many)) {
    table.take_header(request.vocabulary);
  } else if (table.header.empty() && ends_in_count(first, 1, across->size())) {
    diagnostics.warn(table.bad_table("this row is read as values, but it looks like a header",
                                     "if it is one, a row is missing; if not, add a header"));
  }
}

}  // namespace episweep::study
