// The paths of Morris's screening design (Morris 1991, doi:10.1080/00401706.1991.10484804).
#pragma once

#include "sample/design.hpp"

namespace episweep::sample {

/// From one row to the next, one input moves by half the number of levels.
struct Move {
  int input;
  int from, to;  ///< Levels, counted from 0.
};

/// Each input's one move, in the order in which they are made.
std::vector<Move> morris_path(const Design& design, std::int64_t path);

/// The length of a move in the unit cube.
inline double morris_step(int levels) { return levels / (2.0 * (levels - 1)); }

/// The probability that a level stands for. Uniform and log-uniform inputs reach both ends of
/// their range. The others, whose ends are infinite or unlikely, take the middles of equal strata.
double level_probability(const Distribution& distribution, int level, int levels);

}  // namespace episweep::sample
