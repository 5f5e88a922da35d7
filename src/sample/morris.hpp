// The paths of Morris's screening design (Morris 1991, doi:10.1080/00401706.1991.10484804), with
// groups (Campolongo et al. 2007, doi:10.1016/j.envsoft.2006.10.004).
#pragma once

#include "sample/design.hpp"

namespace episweep::sample {

/// An input moves once along a path, by half the number of levels.
struct Move {
  int from, to;  ///< Levels, counted from 0.
  double place;  ///< Within a level, from 0 to 1, for an input that has more values than levels.
};

struct MorrisPath {
  std::vector<int> order;   ///< Of the factors. From one row to the next, one of them moves.
  std::vector<Move> moves;  ///< For each input.
};

MorrisPath morris_path(const Design& design, int factors, std::int64_t path);

/// The length of a move in the unit cube.
inline double morris_step(int levels) { return levels / (2.0 * (levels - 1)); }

/// The design with each discrete input's values equally likely, so that the levels reach them all.
Design with_even_weights(Design design);

/// The probability that a level stands for. Uniform and log-uniform inputs reach both ends of
/// their range. The others, whose ends are infinite or unlikely, take the middles of equal strata.
double level_probability(const Distribution& distribution, int level, int levels, double place);

}  // namespace episweep::sample
