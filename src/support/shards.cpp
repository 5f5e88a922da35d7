#include "support/shards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/error.hpp"

namespace episweep::inline support {

void check_shard(Shard shard) {
  if (shard.count < 1 || shard.count > max_shards) {
    throw InputError(
        fmt::format("the number of shards must be from 1 to {}, not {}", max_shards, shard.count));
  }
  if (shard.index < 0 || shard.index >= shard.count) {
    throw InputError(fmt::format("there is no shard {}/{}: shards count from 0 to {}", shard.index,
                                 shard.count, shard.count - 1));
  }
}

Range share_of(Shard shard, std::int64_t total) {
  if (shard.index >= total) return {};
  const std::int64_t each = total / shard.count, larger = total % shard.count;
  return {shard.index * each + std::min(shard.index, larger), each + (shard.index < larger)};
}

std::string describe(Shard shard) {
  if (shard.count == 1) return "the whole study";
  return fmt::format("shard {}/{}", shard.index, shard.count);
}

}  // namespace episweep::inline support
