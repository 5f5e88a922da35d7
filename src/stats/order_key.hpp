// Doubles as integers in the same order, which can be cut into cells by a shift.
#pragma once

#include <bit>
#include <cstdint>

namespace episweep::stats {

inline std::uint64_t order_key(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);  // Adding zero turns -0 into 0.
  return static_cast<std::uint64_t>(bits ^ ((bits >> 63) | INT64_MIN));
}

/// The least shift that brings the keys from 0 to `span` below 2^bits.
inline int shift_to_fit(std::uint64_t span, int bits) {
  const auto width = static_cast<int>(std::bit_width(span));
  return width > bits ? width - bits : 0;
}

}  // namespace episweep::stats
