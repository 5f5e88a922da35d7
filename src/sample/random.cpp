#include "sample/random.hpp"

#include <Random123/philox.h>

#include <cmath>

namespace episweep::sample {

std::array<std::uint64_t, 4> Stream::words(std::int64_t index) const {
  const auto word = [](auto value) { return static_cast<std::uint64_t>(value); };
  const auto result =
      r123::Philox4x64()({{word(index), word(use), word(major), word(minor)}}, {{seed, 0}});
  return {result[0], result[1], result[2], result[3]};
}

void Stream::fill(std::int64_t first, std::span<double> values) const {
  std::array<std::uint64_t, 4> four = words(first / 4);
  for (std::int64_t at = first; double& value : values) {
    if (at % 4 == 0) four = words(at / 4);
    value = to_unit(four[at++ % 4]);
  }
}

Permutation::Permutation(std::int64_t size, const Stream& keys)
    : size_(size),
      width_(static_cast<std::uint64_t>(std::ceil(std::sqrt(size)))),
      height_((size_ + width_ - 1) / width_),
      rounds_(width_ > 64 ? 4 : 8) {  // A small rectangle takes longer to mix.
  std::ranges::copy(keys.words(0), keys_.begin());
  std::ranges::copy(keys.words(1), keys_.begin() + 4);
}

}  // namespace episweep::sample
