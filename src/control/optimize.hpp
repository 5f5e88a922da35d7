#pragma once

#include "control/search.hpp"

namespace episweep::control {

/// As `episweep::optimize`: searches, and then assesses what was found.
Optimization optimize(const study::Study& study, const study::Scenario& scenario,
                      const SearchSettings& settings);

}  // namespace episweep::control
