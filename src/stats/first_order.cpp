#include "stats/first_order.hpp"

#include <algorithm>

namespace episweep::stats {
namespace {

/// Bins of equal count, except for the two at each end. Those are cut into ever smaller bins, down
/// to pairs, since a long tail can hold much of the variance.
class Binning {
 public:
  static constexpr int min_bins = 5;  ///< Two at each end, and one between them.

  Binning(std::int64_t size, double power)
      : size_(size),
        equal_(std::max(min_bins, static_cast<int>(std::pow(size, power)))),
        fine_(static_cast<int>(std::sqrt(size / equal_ + 1)) + 1),
        slicer_(size, equal_) {}

  int count() const { return equal_ - 4 + 2 * fine_; }

  int operator()(std::uint32_t rank) const {
    const int slice = slicer_(rank);
    if (slice < 2) return from_end(rank);
    if (slice >= equal_ - 2) return count() - 1 - from_end(2 * size_ - rank);
    return fine_ + slice - 2;
  }

 private:
  int from_end(std::int64_t rank) const {
    return std::min(fine_ - 1, static_cast<int>(std::sqrt(rank / 4)));
  }

  std::int64_t size_;
  int equal_, fine_;
  Slicer slicer_;
};

struct Bin {
  double count = 0, sum = 0, squares = 0;
};

double variance_of(const Bin& bin) {
  return bin.count < 2 ? 0 : (bin.squares - bin.sum * bin.sum / bin.count) / (bin.count - 1);
}

/// The mean, over the samples, of their bin's variance.
double variance_within(const std::vector<Bin>& bins) {
  double total = 0;
  double samples = 0;
  for (const Bin& bin : bins) {
    total += bin.count * variance_of(bin);
    samples += bin.count < 2 ? 0 : bin.count;
  }
  return total / samples;
}

std::vector<Bin> joined(const std::vector<Bin>& bins, std::size_t together) {
  std::vector<Bin> wide(bins.size() / together + 1);
  for (std::size_t b = 0; b < bins.size(); ++b) {
    Bin& into = wide[b / together];
    into = {into.count + bins[b].count, into.sum + bins[b].sum, into.squares + bins[b].squares};
  }
  return wide;
}

}  // namespace

Estimate first_order(const Ranks& input, std::span<const double> response, PointLayout layout) {
  const std::int64_t size = std::ssize(input);
  constexpr std::int64_t min_samples = 20;  // Fewer leave too few values in a bin.
  if (size < min_samples) return {};
  // The number of bins is this power of the sample size. More bins give less bias but more noise.
  constexpr double quasi_random_power = 0.5, usual_power = 0.6;
  const Binning bin_of(size,
                       layout == PointLayout::quasi_random ? quasi_random_power : usual_power);
  std::vector<Bin> bins(bin_of.count());
  for (std::int64_t i = 0; i < size; ++i) {
    Bin& bin = bins[bin_of(input[i])];
    bin = {bin.count + 1, bin.sum + response[i], bin.squares + response[i] * response[i]};
  }
  const double variance = variance_within(joined(bins, bins.size()));
  const double unexplained = variance_within(bins) / variance;

  std::vector<std::pair<double, double>> means_and_weights;
  for (const Bin& bin : bins) {
    means_and_weights.emplace_back(bin.sum / bin.count, bin.count / std::max(bin.count - 1, 1.0));
  }
  Influences influences;
  for (std::int64_t i = 0; i < size; ++i) {
    const auto [mean, weight] = means_and_weights[bin_of(input[i])];
    const double y = response[i];
    influences.add((unexplained * y * y - weight * (y - mean) * (y - mean)) * (1 / variance));
  }
  Estimate estimate = influences.around(1 - unexplained);
  // The input's effect within a bin is missed. That is at most what bins twice as wide add to it.
  estimate.high +=
      std::max(variance_within(joined(bins, 2)) / variance - unexplained, 0.0) + round_off_margin;
  estimate.low -= round_off_margin;
  if (layout == PointLayout::random) return estimate;

  // So far the bins' means were taken to be as noisy as those of random points. Those of evenly
  // spread points have anything from that noise down to none.
  double noise = 0;
  for (const Bin& bin : bins) noise += variance_of(bin) / (variance * static_cast<double>(size));
  estimate.high += noise;
  // Quasi-random points are taken to remove two thirds of that noise.
  if (layout == PointLayout::quasi_random) estimate.value += noise * 2 / 3;
  return estimate;
}

}  // namespace episweep::stats
