// Mid-ranks, in time proportional to the number of values.
#pragma once

#include <span>
#include <vector>

#include "support/parallel.hpp"

namespace episweep::stats {

inline constexpr std::int64_t max_ranked = INT32_MAX;

/// For each value, the number of values below it plus the number not above it. That is twice its
/// mid-rank less one: a whole number between 0 and 2n, whose mean is n.
using Ranks = std::vector<std::uint32_t>;

/// There must be no NaN.
Ranks ranks_of(std::span<const double> values, const Workers& workers);

/// Cuts the ranks of `size` values into `count` <= `size` equal parts. Ties stay together.
class Slicer {
 public:
  Slicer(std::int64_t size, std::int64_t count) : factor_((count << 31) / size) {}
  int operator()(std::uint32_t rank) const { return static_cast<int>(rank * factor_ >> 32); }

 private:
  std::uint64_t factor_;
};

}  // namespace episweep::stats
