#pragma once

#include <cstdint>

namespace episweep {

inline constexpr std::int64_t max_shards = 1'000'000;

/// Share `index`, from 0, of a study that is split into `count`.
struct Shard {
  std::int64_t index = 0;
  std::int64_t count = 1;

  bool operator==(const Shard&) const = default;
};

}  // namespace episweep
