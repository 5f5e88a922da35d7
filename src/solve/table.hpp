#pragma once

#include <Eigen/Core>
#include <vector>

#include "expr/expr.hpp"
#include "jit/target.hpp"

namespace episweep::solve {

/// One row for each run.
using Table = Eigen::MatrixXd;
using RowTable = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Rows = std::vector<int>;

/// Numbers that all runs share, with a row for each saved time.
struct SavedTimeData {
  expr::Vector columns;      ///< The symbols that stand for the row, which may be arrays.
  std::vector<double> rows;  ///< One after the other.
};

/// What code is compiled for: a CPU, and about so many runs.
struct Effort {
  jit::Target target;
  double runs = 1;

  Effort times(double factor) const { return {target, runs * factor}; }
};

/// The columns of `a`, then those of `b`.
Table beside(const Table& a, const Table& b);
Table rows_of(const Table& table, const Rows& rows);
/// 0, 1, ... `count` - 1.
Rows first_rows(Eigen::Index count);

}  // namespace episweep::solve
