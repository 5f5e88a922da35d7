// Repeats with new phases show the random error. But the method also has a bias that all repeats
// share, because each band of frequencies leaks past its edge. The start of each leak is visible in
// the spectrum. The slowest likely decay is that of a step function, which bounds the whole leak.
// The intervals are widened by that bound.
#include "stats/efast.hpp"

#include <algorithm>
#include <numeric>

#include "stats/scale.hpp"
#include "stats/spectrum.hpp"
#include "support/shards.hpp"

namespace episweep::stats {
namespace {

/// Parts of the variance along one curve.
struct Bands {
  double all = 0;
  double own = 0;          ///< At the harmonics of the input's frequency.
  double own_leakage = 0;  ///< At the aliases of higher harmonics, up to four times as high.
  double high = 0;         ///< Above half that frequency: all that the input takes part in.
  double low_leakage = 0;  ///< From there to three quarters of it.
};

Bands bands_of(std::span<const double> curve, const Curves& curves, const Spectrum& spectrum) {
  const std::vector<double> variances = spectrum.variances(curve);
  const auto between = [&](std::int64_t above, std::int64_t highest) {
    return std::accumulate(&variances[above + 1], &variances[highest + 1], 0.0);
  };
  const auto length = static_cast<double>(curve.size());
  const double mean = std::accumulate(curve.begin(), curve.end(), 0.0) / length;
  Bands bands;
  bands.all = std::inner_product(curve.begin(), curve.end(), curve.begin(), 0.0) / length;
  bands.high = bands.all - mean * mean - between(0, curves.frequency / 2);
  bands.low_leakage = between(curves.frequency / 2, curves.frequency * 3 / 4);
  for (int harmonic = 1; harmonic <= 4 * curves.harmonics; ++harmonic) {
    const std::int64_t wrapped = harmonic * curves.frequency % std::ssize(curve);
    const std::int64_t folded = std::min(wrapped, std::ssize(curve) - wrapped);
    if (folded > curves.frequency / 2)
      (harmonic <= curves.harmonics ? bands.own : bands.own_leakage) += variances[folded];
  }
  return bands;
}

Estimate share_of(const std::vector<Bands>& repeats, double Bands::* part) {
  double sum = 0;
  double all = 0;
  for (const Bands& bands : repeats) {
    sum += bands.*part;
    all += bands.all;
  }
  std::vector<double> replicates;
  for (const Bands& bands : repeats) replicates.push_back((sum - bands.*part) / (all - bands.all));
  const double margin = jackknife_margin(replicates) + round_off_margin;
  return {sum / all, sum / all - margin, sum / all + margin};
}

}  // namespace

EfastIndices efast(std::vector<double> response, const Curves& curves, const Workers& workers) {
  scale_of(response).apply(response);
  const std::int64_t length = std::ssize(response) / std::ssize(curves.focus);
  const Spectrum spectrum(length);
  std::vector<Bands> bands(curves.focus.size());
  workers.for_each(std::ssize(bands), [&](std::int64_t curve) {
    bands[curve] = bands_of(std::span(response).subspan(curve * length, length), curves, spectrum);
  });

  std::vector<std::vector<Bands>> by_input(curves.inputs);
  for (std::size_t c = 0; c < bands.size(); ++c) by_input[curves.focus[c]].push_back(bands[c]);
  EfastIndices indices;
  for (const std::vector<Bands>& repeats : by_input) {
    Estimate first = share_of(repeats, &Bands::own);
    Estimate total = share_of(repeats, &Bands::high);
    // Bounds on a whole leak, as multiples of the part of it that is measured.
    constexpr double inward_factor = 4, outward_factor = 2;
    const double leaked_in =
        std::min(inward_factor * share_of(repeats, &Bands::low_leakage).value, total.value);
    const double leaked_out = std::min(
        outward_factor * share_of(repeats, &Bands::own_leakage).value, total.value - first.value);
    first.low -= std::min(leaked_in, first.value);
    first.high += leaked_out;
    total.low -= leaked_in;
    total.high += leaked_in / 4 + leaked_out / 2;
    indices.first_order.push_back(first);
    indices.total.push_back(total);
  }
  return indices;
}

}  // namespace episweep::stats
