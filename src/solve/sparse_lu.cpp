#include "solve/sparse_lu.hpp"
#include "expr/array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <ranges>
#include <set>

namespace episweep::solve {

using expr::Expr;

SparseLu::SparseLu(Expr shift, const expr::SparseMatrix& matrix, int size, int couplings) {
  constexpr std::size_t most_operations = 4'000'000;  // Their graph takes about a gigabyte.
  expr::Vector diagonal(size, shift);
  diagonal.resize(size + couplings, 1);
  std::vector<std::map<int, Expr>> rows(diagonal.size());  // Off the diagonal, as are the columns.
  std::vector<std::set<int>> columns(diagonal.size());
  const auto subtract = [&](int row, int column, Expr value) {
    if (row != column) columns[column].insert(row);
    (row == column ? diagonal[row] : rows[row][column]) -= value;
  };
  for (const auto& [row, column, value] : matrix) subtract(row, column, value);

  std::vector<int> remaining(diagonal.size());
  std::iota(remaining.begin(), remaining.end(), 0);
  const auto cost = [&](int i) { return rows[i].size() * columns[i].size(); };
  std::size_t operations = 0;
  Expr least_pivot = HUGE_VAL;
  while (!remaining.empty()) {
    const int pivot = std::ranges::min(remaining, {}, cost);
    std::erase(remaining, pivot);
    if ((operations += cost(pivot)) > most_operations) {
      throw TooDense(fmt::format(
          "the model is too large and dense for the stiff method: a step would take more than the "
          "limit of {} operations; use method = \"auto\" or \"dopri5\"",
          most_operations));
    }
    least_pivot = lesser(least(diagonal[pivot]), least_pivot);
    Elimination step{pivot, 1 / diagonal[pivot], {}, {rows[pivot].begin(), rows[pivot].end()}};
    for (const auto& [column, value] : step.right) columns[column].erase(pivot);
    for (const int row : columns[pivot]) {
      const Expr multiple = rows[row].extract(pivot).mapped() * step.inverse;
      step.below.emplace_back(row, multiple);
      for (const auto& [column, value] : step.right) subtract(row, column, multiple * value);
    }
    eliminations_.push_back(std::move(step));
  }
  has_positive_pivots_ = least_pivot > 0;
}

expr::Vector SparseLu::solve(expr::Vector b) const {
  const std::size_t size = b.size();
  b.resize(eliminations_.size());
  for (const Elimination& step : eliminations_) {
    for (const auto& [row, multiple] : step.below) b[row] -= multiple * b[step.pivot];
  }
  for (const Elimination& step : std::views::reverse(eliminations_)) {
    for (const auto& [column, value] : step.right) b[step.pivot] -= value * b[column];
    b[step.pivot] *= step.inverse;
  }
  b.resize(size);
  return b;
}

}  // namespace episweep::solve
