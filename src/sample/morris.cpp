#include "sample/morris.hpp"

#include "sample/random.hpp"

namespace episweep::sample {

std::vector<Move> morris_path(const Design& design, std::int64_t path) {
  const Stream stream{design.seed, Use::path, path};
  std::vector<Move> moves;
  for (int input = 0; input < std::ssize(design.inputs); ++input) {
    const auto words = stream.words(input);
    const auto from = static_cast<int>(words[0] % design.levels);
    moves.push_back({input, from, (from + design.levels / 2) % design.levels});
    std::swap(moves.back(), moves[words[1] % moves.size()]);
  }
  return moves;
}

double level_probability(const Distribution& distribution, int level, int levels) {
  const bool flat = std::holds_alternative<Uniform>(distribution.family) ||
                    std::holds_alternative<LogUniform>(distribution.family);
  return flat ? level / (levels - 1.0) : (level + 0.5) / levels;
}

}  // namespace episweep::sample
