// Sobol's quasi-random sequence, scrambled.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <vector>

namespace episweep::sample {

/// The size of Boost's table of direction numbers.
inline constexpr int max_sobol_dimensions = 3667;

/// Each aligned run of 2^k points has one point in each of 2^k equal parts of every axis.
class SobolPoints {
 public:
  SobolPoints(int dimensions, std::uint64_t seed);

  /// A row for each of the points [first, first + count).
  Eigen::MatrixXd points(std::int64_t first, std::int64_t count) const;

 private:
  static constexpr int index_bits = 41;  ///< Enough for `max_rows` points.

  struct Dimension {
    std::array<std::uint64_t, index_bits> directions;  ///< With their bits reversed.
    std::array<std::uint64_t, 4> keys;
  };
  std::vector<Dimension> dimensions_;
};

}  // namespace episweep::sample
