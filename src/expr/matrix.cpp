#include "expr/matrix.hpp"

#include <numeric>

#include "support/assert.hpp"

namespace episweep::expr {

Matrix matrix_of(int rows, int columns, const std::vector<int>& row_of,
                 const std::vector<int>& column_of, const std::vector<double>& weights) {
  EPISWEEP_ASSERT(row_of.size() == weights.size() && column_of.size() == weights.size());
  Matrix matrix{columns, std::vector<int>(rows + 1), column_of, weights};
  for (const int row : row_of) ++matrix.starts[row + 1];
  std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
  std::vector<int> next = matrix.starts;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const int place = next[row_of[k]]++;
    matrix.indices[place] = column_of[k];
    matrix.weights[place] = weights[k];
  }
  return matrix;
}

Matrix transposed(const Matrix& matrix) {
  std::vector<int> row_of;
  for (int row = 0; row < matrix.rows(); ++row) row_of.resize(matrix.starts[row + 1], row);
  return matrix_of(matrix.columns, matrix.rows(), matrix.indices, row_of, matrix.weights);
}

std::vector<double> times(const Matrix& matrix, std::span<const double> x) {
  EPISWEEP_ASSERT(std::ssize(x) == matrix.columns);
  std::vector<double> image(matrix.rows());
  for (int row = 0; row < matrix.rows(); ++row) {
    double sum = 0;
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
      sum += matrix.weights[k] * x[matrix.indices[k]];
    image[row] = sum;
  }
  return image;
}

}  // namespace episweep::expr
