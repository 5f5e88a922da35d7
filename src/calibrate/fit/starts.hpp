// Searches for the highest likelihood, from many starting points.
#pragma once

#include "calibrate/fit/surface.hpp"

namespace episweep::calibrate {

/// Where each search ended, with the best first. There are fewer than `starts` if few values of the
/// inputs can produce the data. Throws `InputError` if none can.
std::vector<minimize::Iterate> search_from_starts(const LikelihoodSurface& surface, int starts,
                                                  const Workers& workers);

/// One such search.
minimize::Iterate climb(const LikelihoodSurface& surface, const Eigen::VectorXd& start);

inline double log_likelihood_at(const minimize::Iterate& point) { return -point.here.values[0]; }

}  // namespace episweep::calibrate
