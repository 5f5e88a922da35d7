#include "solve/table.hpp"

#include <numeric>

#include "support/assert.hpp"

namespace episweep::solve {

Table beside(const Table& a, const Table& b) {
  EPISWEEP_ASSERT(a.rows() == b.rows());
  Table both(a.rows(), a.cols() + b.cols());
  both.leftCols(a.cols()) = a;
  both.rightCols(b.cols()) = b;
  return both;
}

Table rows_of(const Table& table, const Rows& rows) { return table(rows, Eigen::indexing::all); }

Rows first_rows(Eigen::Index count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

}  // namespace episweep::solve
