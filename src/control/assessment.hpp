// Scores scenarios by a study's objective, with ordinary runs that are independent of the search.
#pragma once

#include "episweep/types/optimization.hpp"
#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::control {

/// One for each of `scenarios`, over the rows of a design of the study's inputs.
std::vector<Assessment> assess(const study::Study& study, const std::vector<int>& scenarios,
                               const sample::Design& design, const jit::Target& target,
                               int threads);

/// Independent draws from the same distributions, if the design has any.
std::optional<sample::Design> fresh_design(const sample::Design& design);

}  // namespace episweep::control
