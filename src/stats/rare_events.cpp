#include "stats/rare_events.hpp"

#include "stats/scale.hpp"

namespace episweep::stats {

double effective_blocks(std::span<const double> values, std::int64_t block) {
  const auto [mean, unit] = scale_of(values);
  double weights = 0;
  double squares = 0;
  for (std::size_t first = 0; first < values.size(); first += block) {
    double weight = 0;
    for (const double value : values.subspan(first, block)) {
      const double deviation = value * (1 / unit) - mean / unit;
      weight += deviation * deviation;
    }
    weights += weight;
    squares += weight * weight;
  }
  return weights * weights / squares;
}

bool is_rare(double effective, std::int64_t blocks) {
  // A small sample of an ordinary output has few as well, and its intervals allow for that.
  constexpr double ordinary_share = 0.1;
  return effective < enough_effective_blocks &&
         effective < ordinary_share * static_cast<double>(blocks);
}

}  // namespace episweep::stats
