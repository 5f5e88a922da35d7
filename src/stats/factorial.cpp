#include "stats/factorial.hpp"

#include <Eigen/Core>
#include <numeric>

#include "stats/scale.hpp"

namespace episweep::stats {

SobolIndices factorial_shares(std::vector<double> response, const std::vector<std::int64_t>& levels,
                              const Workers& workers) {
  scale_of(response).apply(response);
  const double total = std::inner_product(response.begin(), response.end(), response.begin(), 0.0);
  SobolIndices indices{Estimates(levels.size()), Estimates(levels.size())};
  workers.for_each(std::ssize(levels), [&](std::int64_t axis) {
    const std::int64_t count = levels[axis];
    const std::int64_t stride = std::accumulate(levels.begin() + axis + 1, levels.end(),
                                                std::int64_t{1}, std::multiplies());
    Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(count);
    Eigen::ArrayXd line(count);  // The points that differ on this axis alone.
    double within_lines = 0;
    for (std::int64_t plane = 0; plane < std::ssize(response); plane += count * stride) {
      for (std::int64_t first = plane; first < plane + stride; ++first) {
        for (std::int64_t k = 0; k < count; ++k) line[k] = response[first + k * stride];
        sums += line;
        line -= response[first];
        within_lines += (line - line.mean()).square().sum();
      }
    }
    sums -= double{sums[0]};
    const double between = (sums - sums.mean()).square().sum() * count / std::ssize(response);
    const auto exact = [&](double squares) {
      return Estimate{squares / total, squares / total, squares / total};
    };
    indices.first_order[axis] = exact(between);
    indices.total[axis] = exact(within_lines);
  });
  return indices;
}

}  // namespace episweep::stats
