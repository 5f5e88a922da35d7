#include "sample/morris.hpp"

#include <set>

#include "sample/random.hpp"

namespace episweep::sample {

MorrisPath morris_path(const Design& design, int factors, std::int64_t path) {
  const Stream stream{design.seed, Use::path, path};
  MorrisPath made;
  for (int i = 0; i < std::ssize(design.inputs); ++i) {
    const auto words = stream.words(i);
    const auto from = static_cast<int>(words[0] % design.levels);
    made.moves.push_back({from, (from + design.levels / 2) % design.levels,
                          (static_cast<double>(words[0] >> 32) + 0.5) * 0x1p-32});
    if (i >= factors) continue;
    made.order.push_back(i);
    std::swap(made.order.back(), made.order[words[1] % made.order.size()]);
  }
  return made;
}

Design with_even_weights(Design design) {
  for (Input& input : design.inputs) {
    auto* discrete = std::get_if<Discrete>(&input.distribution.family);
    if (discrete == nullptr) continue;
    std::set<double> possible;
    for (std::size_t i = 0; i < discrete->values.size(); ++i) {
      const double value = discrete->values[i];
      const bool is_kept = value >= input.distribution.min && value <= input.distribution.max;
      if (is_kept && (discrete->weights.empty() || discrete->weights[i] > 0))
        possible.insert(value);
    }
    *discrete = {{possible.begin(), possible.end()}};
  }
  return design;
}

double level_probability(const Distribution& distribution, int level, int levels, double place) {
  const Family& family = distribution.family;
  if (std::holds_alternative<Uniform>(family) || std::holds_alternative<LogUniform>(family))
    return level / (levels - 1.0);
  const auto* discrete = std::get_if<Discrete>(&family);
  return (level + (discrete != nullptr && std::ssize(discrete->values) > levels ? place : 0.5)) /
         levels;
}

}  // namespace episweep::sample
