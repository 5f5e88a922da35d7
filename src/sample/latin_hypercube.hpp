// A Latin hypercube of any size, with no table of its permutations.
#pragma once

#include "sample/copula.hpp"

namespace episweep::sample {

/// Every input has one row in each of `samples` equal strata, also with correlations.
class LatinHypercube {
 public:
  explicit LatinHypercube(const Design& design);

  /// A row for each of the points [first, first + count) of the unit cube.
  Eigen::MatrixXd points(std::int64_t first, std::int64_t count) const;

 private:
  /// A row for each of the group's, and a column for each of the copula's inputs.
  Eigen::MatrixXd correlated_strata(std::int64_t group) const;
  std::int64_t start_of(std::int64_t group) const;
  std::int64_t group_of(std::int64_t row) const;

  std::uint64_t seed_;
  std::int64_t samples_;
  int inputs_;
  Copula copula_;
  std::int64_t groups_;
  std::int64_t group_size_;
  std::int64_t larger_groups_;  ///< The number of leading groups that have an extra row.
  std::array<std::vector<double>, 2> scores_;  ///< Normal scores for the two sizes of group.
};

}  // namespace episweep::sample
