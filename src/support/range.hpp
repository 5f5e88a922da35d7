#pragma once

#include <cstdint>

namespace episweep::inline support {

/// Consecutive indices, such as rows or samples.
struct Range {
  std::int64_t first = 0;
  std::int64_t count = 0;

  std::int64_t end() const { return first + count; }
  bool operator==(const Range&) const = default;
};

}  // namespace episweep::inline support
