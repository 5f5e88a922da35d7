// Repeats with new phases show the random error. But the method also has a bias that every repeat
// shares, because each band of frequencies spills over its edge. A spectrum falls at least as fast
// as that of a step, so what lies beyond an edge is at most what lies in the octave before it, and
// the intervals are widened by that much.
#include "stats/efast.hpp"

#include <algorithm>
#include <numeric>

#include "stats/scale.hpp"
#include "stats/spectrum.hpp"

namespace episweep::stats {
namespace {

/// Parts of the variance along one curve.
struct Bands {
  double all = 0;
  double own = 0;       ///< At the harmonics of the input's frequency.
  double own_edge = 0;  ///< At the upper half of those.
  double high = 0;      ///< Above half that frequency: all that the input takes part in.
  double low_edge = 0;  ///< In the octave below those.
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
  bands.low_edge = between(curves.frequency / 4, curves.frequency / 2);
  for (int harmonic = 1; harmonic <= curves.harmonics; ++harmonic) {
    bands.own += variances[harmonic * curves.frequency];
    if (2 * harmonic > curves.harmonics) bands.own_edge += variances[harmonic * curves.frequency];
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
  const double margin = jackknife_margin(replicates) + 1e-12;
  return {sum / all, sum / all - margin, sum / all + margin};
}

}  // namespace

EfastIndices efast(std::vector<double> response, const Curves& curves, const Workers& workers) {
  scale_of(response).apply(response);
  const std::int64_t length = std::ssize(response) / std::ssize(curves.focus);
  const Spectrum spectrum(length, length / 2);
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
    const double spilt_in = std::min(share_of(repeats, &Bands::low_edge).value, total.value);
    const double spilt_out =
        std::min(share_of(repeats, &Bands::own_edge).value, total.value - first.value);
    first.low -= std::min(spilt_in, first.value);
    first.high += spilt_out;
    total.low -= spilt_in;
    total.high += spilt_in + spilt_out / curves.harmonics;
    indices.first_order.push_back(first);
    indices.total.push_back(total);
  }
  return indices;
}

}  // namespace episweep::stats
