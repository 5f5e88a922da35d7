#include "stats/pawn.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <array>

namespace episweep::stats {
namespace {

constexpr int pawn_slices = 10;  ///< The usual choice for this method.
/// The most points at which the distributions are compared. A smaller sample uses every point.
constexpr std::int64_t pawn_steps = 10'000;

using SliceCounts = std::array<std::int32_t, pawn_slices>;
using BySlice = Eigen::Array<double, pawn_slices, 1>;

BySlice by_slice(const SliceCounts& counts) {
  return Eigen::Map<const Eigen::Array<std::int32_t, pawn_slices, 1>>(counts.data()).cast<double>();
}

}  // namespace

Estimate pawn(const Ranks& input, const Ranks& response) {
  const std::int64_t size = std::ssize(input);
  constexpr std::int64_t min_slice_size = 10;  // Fewer values do not show a distribution.
  if (size < 2 * min_slice_size) return {};
  const Slicer slice_of(size, std::min<std::int64_t>(pawn_slices, size / min_slice_size));
  const Slicer step_of(size, std::min(pawn_steps, size));
  std::vector<SliceCounts> counts(std::min(pawn_steps, size));
  for (std::int64_t i = 0; i < size; ++i) ++counts[step_of(response[i])][slice_of(input[i])];

  BySlice sizes = BySlice::Zero();
  for (const SliceCounts& step : counts) sizes += by_slice(step);
  const BySlice weights = 1 / sizes.max(1);
  BySlice so_far = BySlice::Zero();
  BySlice distances = BySlice::Zero();
  for (const SliceCounts& step : counts) {
    so_far += by_slice(step);
    distances = distances.max((so_far * weights - so_far.sum() / size).abs());
  }

  // Noise only ever adds to a distance, so resampling would put the interval too high. Instead,
  // in units of 1/√(slice's size): the median of k distances is too high by no more than the
  // median of k Kolmogorov variables, and too low by no more than a binomial share can be.
  const auto slices = (sizes > 0).count();
  if (slices < 2) return {};
  const auto moved = [&](double errors) {
    std::vector<double> values;
    for (int s = 0; s < pawn_slices; ++s) {
      if (sizes[s] > 0) values.push_back(distances[s] + errors / std::sqrt(sizes[s]));
    }
    return std::clamp(median(values), 0.0, 1.0);
  };
  // The median of Kolmogorov's distribution, and the margin for a sample median of it.
  constexpr double kolmogorov_median = 0.83, median_margin = 0.64;
  return {moved(0), moved(-kolmogorov_median - median_margin / std::sqrt(slices)),
          moved(normal_limit / 2 / std::sqrt(slices % 2 == 0 ? 2 : 1))};
}

}  // namespace episweep::stats
