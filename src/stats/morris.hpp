// Morris's elementary effects, with mu* (Campolongo et al. 2007,
// doi:10.1016/j.envsoft.2006.10.004).
#pragma once

#include <Eigen/Core>

#include "stats/estimate.hpp"
#include "support/parallel.hpp"

namespace episweep::stats {

struct MorrisIndices {
  Estimates mu, mu_star, sigma;
};

/// `effects` has a row for each of two or more paths, and a column for each input. An input whose
/// effects are all zero gets intervals that allow for a rare one of the size in `unseen_effects`.
MorrisIndices morris(const Eigen::ArrayXXd& effects, const Eigen::ArrayXd& unseen_effects,
                     const Workers& workers);

}  // namespace episweep::stats
