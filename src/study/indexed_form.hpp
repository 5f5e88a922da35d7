// The infection in a model with strata, in the words of its study file.
#pragma once

#include "episweep/types/derivation.hpp"
#include "study/study.hpp"

namespace episweep::study {

/// `entered` lists the states that have new infections.
IndexedForm indexed_form(const Study& study, const Scenario& scenario,
                         const std::vector<int>& entered);

}  // namespace episweep::study
