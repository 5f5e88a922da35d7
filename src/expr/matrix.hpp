// A constant matrix, as the graph holds it.
#pragma once

#include <span>
#include <vector>

namespace episweep::expr {

/// Compressed sparse rows. A row's entries are added up in their order, and a column may repeat.
struct Matrix {
  int columns = 0;
  std::vector<int> starts{0};  ///< Where each row's entries begin, and then where the last end.
  std::vector<int> indices;    ///< The column of each entry.
  std::vector<double> weights;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
  std::span<const int> columns_of(int row) const {
    return std::span(indices).subspan(starts[row], starts[row + 1] - starts[row]);
  }
  bool operator==(const Matrix&) const = default;
};

/// From a row, a column and a weight for each entry, in any order of the rows.
Matrix matrix_of(int rows, int columns, const std::vector<int>& row_of,
                 const std::vector<int>& column_of, const std::vector<double>& weights);
Matrix transposed(const Matrix& matrix);
std::vector<double> times(const Matrix& matrix, std::span<const double> x);

}  // namespace episweep::expr
