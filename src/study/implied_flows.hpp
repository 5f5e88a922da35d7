// A model's `[equations]` as flows between its states, for its diagram.
#pragma once

#include "episweep/types/flow.hpp"
#include "study/study.hpp"

namespace episweep::study {

/// Pairs each gain with the loss that it comes from. The flows add up to the equations again, and
/// keep the names of definitions. There are none for a model that is too large to draw.
std::vector<FlowArrow> implied_flows(const Study& study);

}  // namespace episweep::study
