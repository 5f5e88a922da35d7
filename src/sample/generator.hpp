// The numbers of one stream in turn, for work that cannot say beforehand how many it needs.
#pragma once

#include <cmath>
#include <utility>

#include "sample/random.hpp"

namespace episweep::sample {

class Generator {
 public:
  explicit Generator(const Stream& stream) : stream_(stream) {}

  /// Strictly between 0 and 1.
  double uniform() {
    if (used_ % 4 == 0) words_ = stream_.words(used_ / 4);
    return to_unit(words_[used_++ % 4]);
  }

  /// By the polar method (Marsaglia and Bray 1964, doi:10.1137/1006063), which gives two at a time.
  double normal() {
    if (std::exchange(has_spare_, false)) return spare_;
    for (;;) {
      const double x = 2 * uniform() - 1, y = 2 * uniform() - 1;
      const double square = x * x + y * y;
      if (square >= 1) continue;
      const double scale = std::sqrt(-2 * std::log(square) / square);
      spare_ = y * scale;
      has_spare_ = true;
      return x * scale;
    }
  }

  /// For two degrees of freedom or more (Marsaglia and Tsang 2000, doi:10.1145/358407.358414).
  double chi_squared(double degrees) {
    const double d = degrees / 2 - 1.0 / 3;
    for (;;) {
      const double x = normal();
      const double root = 1 + x / std::sqrt(9 * d);
      const double v = root * root * root;
      if (v > 0 && std::log(uniform()) < x * x / 2 + d * (1 - v + std::log(v))) return 2 * d * v;
    }
  }

 private:
  Stream stream_;
  std::array<std::uint64_t, 4> words_{};
  std::int64_t used_ = 0;
  double spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace episweep::sample
