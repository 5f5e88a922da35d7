#pragma once

#include <cstdint>
#include <span>

namespace episweep::stats {

/// How many of the blocks of `block` consecutive values the variance really rests on: Kish's
/// effective number, with the blocks' squared deviations as weights. For an event that happens in a
/// few blocks, it is about their number. The values must not all be equal.
double effective_blocks(std::span<const double> values, std::int64_t block);

/// With fewer, an interval that relies on the normal approximation is too narrow.
inline constexpr double enough_effective_blocks = 10;

/// Whether that is too few for any interval that is worked out from the sample to be trusted.
bool is_rare(double effective, std::int64_t blocks);

/// What has not happened once in n trials has a probability below this over n, at 95%.
inline constexpr double rule_of_three = 3;

}  // namespace episweep::stats
