#include "stats/monotonic.hpp"

#include <algorithm>
#include <cmath>

namespace episweep::stats {
namespace {

struct Pool {
  double count = 0, sum = 0;
};

double explained_by(const std::vector<Pool>& pools) {
  double squares = 0;
  for (const Pool& pool : pools) squares += pool.sum * pool.sum / pool.count;
  return squares;
}

/// The nearest curve that only rises, or only falls: neighbours out of order are pooled.
std::vector<Pool> isotonic(const std::vector<Pool>& slices, double direction) {
  std::vector<Pool> pools;
  for (Pool pool : slices) {
    while (!pools.empty() &&
           direction * (pool.sum / pool.count - pools.back().sum / pools.back().count) < 0) {
      pool = {pool.count + pools.back().count, pool.sum + pools.back().sum};
      pools.pop_back();
    }
    pools.push_back(pool);
  }
  return pools;
}

}  // namespace

double non_monotonic_share(const Ranks& input, const Ranks& response) {
  const std::int64_t size = std::ssize(input);
  constexpr std::int64_t max_slices = 12;  // Enough to show a peak, with little noise in each.
  std::vector<Pool> slices(std::min<std::int64_t>(size, max_slices));
  const Slicer slice_of(size, std::ssize(slices));
  double total = 0;
  for (std::int64_t i = 0; i < size; ++i) {
    const auto centred = static_cast<double>(response[i] - size);
    Pool& slice = slices[slice_of(input[i])];
    slice = {slice.count + 1, slice.sum + centred};
    total += centred * centred;
  }
  std::erase_if(slices, [](const Pool& slice) { return slice.count == 0; });

  const auto count = static_cast<double>(slices.size());
  const double explained = explained_by(slices);
  const double missed =
      explained - std::max(explained_by(isotonic(slices, 1)), explained_by(isotonic(slices, -1)));
  // By chance `missed` is at most a chi-squared variable times the variance within a slice.
  const double noise = (total - explained) / (size - count);
  constexpr double deviations = 6;  // Of that variable. False alarms are then very rare.
  return missed > noise * (count + deviations * std::sqrt(2 * count)) ? missed / total : 0;
}

}  // namespace episweep::stats
