#include "sample/efast.hpp"

#include "sample/random.hpp"

namespace episweep::sample {

Frequencies efast_frequencies(const Design& design) {
  const auto others = static_cast<std::int64_t>(design.inputs.size()) - 1;
  const auto points = static_cast<double>(design.samples - 1);
  // The customary four harmonics leave a bias that more points would never remove. So once the
  // other inputs have room enough, further points go to further harmonics.
  const double room = 2.0 * others + 1;
  constexpr int min_harmonics = 4;
  const int harmonics = std::max(min_harmonics, static_cast<int>(std::sqrt(points / (4 * room))));
  Frequencies frequencies{harmonics, (design.samples - 1) / (2 * harmonics)};
  const std::int64_t highest = frequencies.focus / (2 * harmonics);
  // From the top down, since neighbours there are not harmonics of each other.
  for (std::int64_t j = 0; j < others; ++j) frequencies.rest.push_back(highest - j % highest);
  return frequencies;
}

Eigen::MatrixXd efast_points(const Design& design, std::int64_t first, std::int64_t count) {
  const Frequencies frequencies = efast_frequencies(design);
  const std::int64_t size = design.samples;
  Eigen::MatrixXd points(count, design.inputs.size());
  for (int j = 0; j < points.cols(); ++j) {
    std::int64_t frequency = 0;
    double phase = 0;
    for (std::int64_t row = first; row < first + count; ++row) {
      if (row == first || row % size == 0) {
        const std::int64_t curve = row / size;
        const std::int64_t focus = curve % points.cols();
        frequency = j == focus ? frequencies.focus : frequencies.rest[j - (j > focus)];
        phase = to_unit(Stream{design.seed, Use::phase, j, curve}.words(0)[0]);
      }
      const double turns = static_cast<double>(row % size * frequency % size) / size + phase;
      const double triangle = 2 * std::abs(turns - std::round(turns));
      points(row - first, j) = std::clamp(triangle, 0x1p-53, 1 - 0x1p-53);
    }
  }
  return points;
}

}  // namespace episweep::sample
