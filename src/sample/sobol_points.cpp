#include "sample/sobol_points.hpp"

#include <bit>
#include <boost/random/sobol.hpp>

#include "sample/random.hpp"

namespace episweep::sample {
namespace {

static_assert(max_sobol_dimensions <= boost::random::default_sobol_table::max_dimension);

std::uint64_t reversed_bits(std::uint64_t x) {
  x = (x >> 1 & 0x5555555555555555) | (x & 0x5555555555555555) << 1;
  x = (x >> 2 & 0x3333333333333333) | (x & 0x3333333333333333) << 2;
  x = (x >> 4 & 0x0f0f0f0f0f0f0f0f) | (x & 0x0f0f0f0f0f0f0f0f) << 4;
  return __builtin_bswap64(x);
}

/// Owen's scrambling flips each digit by a hash of the digits before it. With the bits reversed,
/// sums and products do just that, since their carries only travel upwards.
std::uint64_t scrambled(std::uint64_t x, const std::array<std::uint64_t, 4>& keys) {
  x += keys[0];
  x ^= x * (keys[1] << 1);
  x *= keys[2] | 1;
  x ^= x * 0xd6e8feb86659fd92;
  x += keys[3];
  x ^= x * 0x9e3779b97f4a7c16;
  return x;
}

}  // namespace

SobolPoints::SobolPoints(int dimensions, std::uint64_t seed) : dimensions_(dimensions) {
  boost::random::sobol sequence(dimensions);
  // Some pairs of dimensions are less even than random points. The seed picks which inputs get
  // them, so that no input's error is large every time.
  const Permutation order(dimensions, {seed, Use::shuffle});
  for (int bit = 0; bit < index_bits; ++bit) {
    // The point whose Gray code has this bit alone. Boost does not count the origin.
    sequence.seed((std::uint64_t{2} << bit) - 2);
    for (int j = 0; j < dimensions; ++j)
      dimensions_[order(j)].directions[bit] = reversed_bits(sequence());
  }
  for (int j = 0; j < dimensions; ++j)
    dimensions_[j].keys = Stream{seed, Use::scramble, j}.words(0);
}

Eigen::MatrixXd SobolPoints::points(std::int64_t first, std::int64_t count) const {
  Eigen::MatrixXd points(count, dimensions_.size());
  for (int j = 0; j < points.cols(); ++j) {
    const auto& [directions, keys] = dimensions_[j];
    std::uint64_t x = 0;
    for (std::uint64_t gray = first ^ (first >> 1); gray != 0; gray &= gray - 1) {
      x ^= directions[std::countr_zero(gray)];
    }
    for (std::int64_t i = 0; i < count; ++i) {
      points(i, j) = to_unit(reversed_bits(scrambled(x, keys)));
      x ^= directions[std::countr_one(static_cast<std::uint64_t>(first + i))];
    }
  }
  return points;
}

}  // namespace episweep::sample
