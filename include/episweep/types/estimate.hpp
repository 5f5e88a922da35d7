#pragma once

#include <limits>

namespace episweep {

/// A value with its 95% interval. What is not known is NaN.
struct Estimate {
  double value = std::numeric_limits<double>::quiet_NaN();
  double low = std::numeric_limits<double>::quiet_NaN();
  double high = std::numeric_limits<double>::quiet_NaN();

  bool may_be_zero() const { return low <= 0 && high >= 0; }
};

}  // namespace episweep
