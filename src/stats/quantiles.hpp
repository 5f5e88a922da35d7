// Exact quantiles of tables that need not fit in memory.
#pragma once

#include <span>
#include <vector>

#include "support/parallel.hpp"

namespace episweep::stats {

/// A rectangle of a table.
struct Patch {
  std::int64_t first_row, rows;
  std::int64_t first_column, columns;
};

struct RowSource {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  /// Fills `values` row by row. Threads may call at once.
  std::function<void(const Patch&, std::span<double> values)> read;
};

struct Quantiles {
  std::int64_t count = 0;      ///< Of the column's finite values. The others are left out.
  std::vector<double> values;  ///< Interpolated linearly, as by NumPy and R; NaN if there are none.
};

/// For each column. The table is read twice as a rule, and a few hundredths of it are held.
std::vector<Quantiles> quantiles(const RowSource& table, std::span<const double> probabilities,
                                 const Workers& workers);

/// Of one column that is in memory.
Quantiles quantiles(std::span<const double> values, std::span<const double> probabilities);

}  // namespace episweep::stats
