// The size of a column of finite values, and whether it varies at all.
#pragma once

#include <span>

namespace episweep::stats {

/// Takes values to mean 0 and to no more than 2 from it, so that no power of them overflows.
struct Scale {
  double mean = 0;
  double unit = 1;

  void apply(std::span<double> values) const;
};

/// The values must not all be equal.
Scale scale_of(std::span<const double> values);

/// The standard deviation.
double deviation_of(std::span<const double> values);

/// Whether the values differ by round-off at most. Indices of such noise would mean nothing.
bool is_constant(std::span<const double> values);

}  // namespace episweep::stats
