// One side of the profile likelihood of an input or an output (Raue et al. 2009,
// doi:10.1093/bioinformatics/btp358; Kreutz et al. 2012, doi:10.1186/1752-0509-6-120).
#pragma once

#include "calibrate/fit/surface.hpp"

namespace episweep::calibrate {

/// The 97.5% quantile of the normal distribution. A 95% interval ends where the root of twice the
/// fall in log-likelihood reaches it.
inline constexpr double limit_in_deviations = 1.959963984540054;
inline constexpr double fall_at_limit = limit_in_deviations * limit_in_deviations / 2;
/// Log-likelihoods that differ by less count as equal.
inline constexpr double same_log_likelihood = 1e-3;

struct ProfileSide {
  enum class End {
    limit,       ///< The likelihood has fallen far enough.
    impossible,  ///< Beyond the limit the data cannot be produced.
    open,        ///< The inputs' ranges allow no further value.
    failing,     ///< Further on, the runs fail or the quantity has no value.
    unfinished,
    stationary,  ///< The quantity has no slope to follow.
    higher,      ///< The last point is better than the best fit.
  };
  End end = End::unfinished;
  double limit = NAN;  ///< As a value of the quantity.
  /// In the order in which they were found. Their second function is the quantity's level.
  std::vector<minimize::Iterate> points;
};

/// Follows the profile from `start` upward, or downward if `direction` is -1. `best` is the highest
/// log-likelihood.
ProfileSide follow_profile(const LikelihoodSurface& surface, int quantity, int direction,
                           minimize::Iterate start, double best);

}  // namespace episweep::calibrate
