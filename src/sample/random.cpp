#include "sample/random.hpp"

#include <Random123/philox.h>

#include <cmath>
#include <utility>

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

/// A Feistel network on a small rectangle needs more rounds to mix.
constexpr std::uint64_t max_small_width = 64;
constexpr int usual_rounds = 4, small_rectangle_rounds = 8;

Permutation::Permutation(std::int64_t size, const Stream& keys)
    : size_(size),
      width_(static_cast<std::uint64_t>(std::ceil(std::sqrt(size)))),
      height_((size_ + width_ - 1) / width_),
      rounds_(width_ > max_small_width ? usual_rounds : small_rectangle_rounds) {
  std::ranges::copy(keys.words(0), keys_.begin());
  std::ranges::copy(keys.words(1), keys_.begin() + 4);
}

// A round is one long chain of products, so it is done for many indices before the next.
void Permutation::fill(std::int64_t first, std::span<double> values) const {
  constexpr std::size_t together = 32;  // Enough independent products to hide their latency.
  std::array<std::uint64_t, together> rows, columns;
  std::uint64_t row = first / width_;
  std::uint64_t column = first % width_;
  for (std::size_t done = 0; done < values.size(); done += together) {
    for (std::size_t k = 0; k < together; ++k) {
      rows[k] = row;
      columns[k] = column;
      if (++column < width_) continue;
      column = 0;
      ++row;
    }
    for (int round = 0; round < rounds_; round += 2) {
      for (std::size_t k = 0; k < together; ++k)
        rows[k] = shifted(rows[k], height_, columns[k] ^ keys_[round]);
      for (std::size_t k = 0; k < together; ++k)
        columns[k] = shifted(columns[k], width_, rows[k] ^ keys_[round + 1]);
    }
    for (std::size_t k = 0; k < std::min(together, values.size() - done); ++k) {
      const auto place = static_cast<std::int64_t>(rows[k] * width_ + columns[k]);
      values[done + k] = static_cast<double>(std::cmp_less(place, size_) ? place : (*this)(place));
    }
  }
}

}  // namespace episweep::sample
