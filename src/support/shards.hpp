#pragma once

#include <string>

#include "episweep/types/shard.hpp"
#include "support/range.hpp"

namespace episweep::inline support {

/// Throws `InputError` for a shard that cannot exist.
void check_shard(Shard shard);

/// A shard's share of `total` samples. Shares differ by one at most, and may be empty.
Range share_of(Shard shard, std::int64_t total);

/// "shard 3/8", or "the whole study".
std::string describe(Shard shard);

}  // namespace episweep::inline support
