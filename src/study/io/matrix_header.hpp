// The header of a matrix, which may hold labels, numbers, placeholders such as V1, or be absent.
#pragma once

#include "study/io/data_forms.hpp"

namespace episweep::study {

/// For each column of a table, the position of the label that it stands for, if any.
using ColumnPositions = std::vector<std::optional<int>>;

ColumnPositions column_positions(const CsvTable& table, const LabelIndex& labels);
/// How many different positions there are.
std::size_t count_positions(const ColumnPositions& positions);

/// Whether a one-dimensional array lies along a row.
bool lies_along_row(const CsvTable& table, const LabelIndex& labels);

/// Makes the first row the header if its numbers are labels, which takes the array's shape to tell.
void take_header_of_numbers(CsvTable& table, const DataRequest& request, Diagnostics& diagnostics);

}  // namespace episweep::study
