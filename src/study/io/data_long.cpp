// Reads an array that has a row for each element.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/io/data_forms.hpp"

namespace episweep::study {
namespace {

class LongFormReader {
 public:
  LongFormReader(const CsvTable& table, const DataRequest& request)
      : table_(table), request_(request), columns_(choose_columns(table, request)) {}

  DataValues read(Diagnostics& diagnostics) {
    const std::vector<Element> elements = sorted_elements();
    std::vector<CellIndex> cells(table_.rows.size());
    for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = {row, columns_.values};
    const std::vector<double> numbers = read_numbers(table_, cells);

    DataValues data;
    if (!request_.index.empty()) data.positions.emplace();
    for (const auto& [position, row] : elements) {
      if (data.positions) data.positions->push_back(position);
      data.values.push_back(numbers[row]);
    }
    check_complete(elements, diagnostics);
    return data;
  }

 private:
  using Element = std::pair<std::int64_t, std::size_t>;  ///< A position, and its row.

  std::vector<Element> sorted_elements() const {
    const std::size_t rows = table_.rows.size();
    if (const LabelIndex& labels = *request_.axes[0];
        !columns_.labels[0] && rows != labels.size()) {
      throw table_.bad_table(fmt::format("there are {} rows, but '{}' has {} elements", rows,
                                         labels.dimension().name, labels.size()),
                             "give one row for each");
    }
    std::vector<Element> elements(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      std::int64_t position = 0;
      for (std::size_t axis = 0; axis < columns_.labels.size(); ++axis) {
        const LabelIndex& labels = *request_.axes[axis];
        const auto column = columns_.labels[axis];
        position *= labels.dimension().size();
        position += column ? labels.position_of(table_, table_.cell(row, *column), *column)
                           : static_cast<int>(row);
      }
      elements[row] = {position, row};
    }
    std::ranges::sort(elements);
    const auto first = std::ranges::adjacent_find(elements, {}, &Element::first);
    if (first == elements.end()) return elements;
    const std::size_t column = *columns_.labels[0];
    throw table_.bad_cell(
        table_.cell(first[1].second, column), column,
        fmt::format("{} is given twice", element_name(first->first)),
        fmt::format("it is also in row {}; keep one",
                    place_of_part(table_.source, table_.cell(first->second, column)).line));
  }

  std::string element_name(std::int64_t position) const {
    std::vector<std::string_view> labels(request_.axes.size());
    for (std::size_t axis = labels.size(); axis-- > 0;) {
      const model::Dimension& dimension = request_.axes[axis]->dimension();
      labels[axis] = dimension.labels[position % dimension.size()];
      position /= dimension.size();
    }
    return fmt::format("{}[{}]", request_.name, fmt::join(labels, ", "));
  }

  void check_complete(const std::vector<Element>& elements, Diagnostics& diagnostics) const {
    const bool is_sparse = !request_.index.empty();
    std::int64_t size = 1;
    for (const LabelIndex* labels : request_.axes) size *= labels->dimension().size();
    const std::int64_t missing = size - std::ssize(elements);
    if (missing == 0 || (is_sparse && request_.axes.size() > 1)) return;
    std::int64_t gap = 0;
    while (gap < std::ssize(elements) && elements[gap].first == gap) ++gap;
    const std::string cause =
        fmt::format("there is no row for {}{}", element_name(gap),
                    missing > 1 ? fmt::format(" and {} more", missing - 1) : "");
    if (!is_sparse)
      throw table_.bad_table(cause, "add one; with 'index', elements that are not listed are 0");
    diagnostics.warn(table_.bad_table(cause, "elements that are not listed are 0"));
  }

  const CsvTable& table_;
  const DataRequest& request_;
  LongFormColumns columns_;
};

}  // namespace

DataValues read_long_form(const CsvTable& table, const DataRequest& request,
                          Diagnostics& diagnostics) {
  table.check_rows();
  return LongFormReader(table, request).read(diagnostics);
}

}  // namespace episweep::study
