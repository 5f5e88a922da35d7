// The search curves of extended FAST (Saltelli et al. 1999, doi:10.1080/00401706.1999.10485594).
#pragma once

#include <Eigen/Core>

#include "sample/design.hpp"

namespace episweep::sample {

/// 4 M² + 1 for M = 4 harmonics. With fewer points, the other inputs would have no frequency.
inline constexpr int least_efast_samples = 65;

/// How many times each input oscillates along a curve.
struct Frequencies {
  int harmonics;                   ///< Of `focus`, that the curve's points resolve.
  std::int64_t focus;              ///< For the input that the curve measures.
  std::vector<std::int64_t> rest;  ///< For the other inputs, in order. All are far lower.
};

Frequencies efast_frequencies(const Design& design);

/// Rows [first, first + count) in the unit cube. Each repeat has a curve for each input in turn,
/// and on each curve every input has a random phase of its own.
Eigen::MatrixXd efast_points(const Design& design, std::int64_t first, std::int64_t count);

}  // namespace episweep::sample
