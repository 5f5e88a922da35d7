// What a user must know before trusting a fit.
#pragma once

#include "calibrate/fit/intervals.hpp"
#include "episweep/types/fit.hpp"

namespace episweep::calibrate {

/// `fit` is complete but for its warnings. Its estimates are in the order of the quantities.
std::vector<std::string> warnings_on_fit(const Fit& fit, const LikelihoodSurface& surface,
                                         const std::vector<minimize::Iterate>& optima,
                                         const Profiles& profiles);

}  // namespace episweep::calibrate
