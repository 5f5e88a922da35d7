// Random numbers that are functions of where they are used, so that no generator has a state.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

namespace episweep::sample {

/// Each use has numbers of its own.
enum class Use : std::uint8_t {
  value,
  strata,
  scores,
  scramble,
  path,
  phase,
  shuffle,
  move,
  resample,
  prediction
};

/// An endless sequence of random words, by Philox (Salmon et al. 2011,
/// doi:10.1145/2063384.2063405).
struct Stream {
  std::uint64_t seed;
  Use use;
  std::int64_t major = 0;  ///< These two tell apart the streams of one use.
  std::int64_t minor = 0;

  /// Words 4 * index to 4 * index + 3.
  std::array<std::uint64_t, 4> words(std::int64_t index) const;
  /// The words from `first` on, as numbers strictly between 0 and 1.
  void fill(std::int64_t first, std::span<double> values) const;
};

/// The top bits of a word, as a number strictly between 0 and 1.
inline double to_unit(std::uint64_t word) {
  return (static_cast<double>(static_cast<std::int64_t>(word >> 12)) + 0.5) * 0x1p-52;
}

/// A random order of 0 to size - 1 that needs no table: a Feistel network on a rectangle that is
/// just large enough (Black and Rogaway 2002, doi:10.1007/3-540-45760-7_9).
class Permutation {
 public:
  Permutation(std::int64_t size, const Stream& keys);

  std::int64_t operator()(std::int64_t index) const {
    auto row = static_cast<std::uint64_t>(index) / width_;
    auto column = static_cast<std::uint64_t>(index) % width_;
    do {
      for (int round = 0; round < rounds_; round += 2) {
        row = shifted(row, height_, column ^ keys_[round]);
        column = shifted(column, width_, row ^ keys_[round + 1]);
      }
    } while (row * width_ + column >= size_);
    return static_cast<std::int64_t>(row * width_ + column);
  }

  /// The same for the indices from `first` on, but faster.
  void fill(std::int64_t first, std::span<double> values) const;

 private:
  /// `place`, moved round a circle of `size` places by a hash of `key`.
  static std::uint64_t shifted(std::uint64_t place, std::uint64_t size, std::uint64_t key) {
    key *= 0x9e3779b97f4a7c15;
    key = (key ^ (key >> 32)) * 0xd6e8feb86659fd93;
    place += (key >> 32) * size >> 32;
    return std::min(place, place - size);  // Below zero, the difference wraps to a huge number.
  }

  std::uint64_t size_, width_, height_;
  int rounds_;
  std::array<std::uint64_t, 8> keys_;
};

}  // namespace episweep::sample
