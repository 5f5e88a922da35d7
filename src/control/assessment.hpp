// Scores scenarios by a study's objective, with ordinary runs that are independent of the search.
#pragma once

#include "episweep/types/optimization.hpp"
#include "jit/target.hpp"
#include "solve/table.hpp"
#include "study/study.hpp"

namespace episweep::control {

/// One for each of `scenarios`, over the rows of a table of the study's inputs.
std::vector<Assessment> assess(const study::Study& study, const std::vector<int>& scenarios,
                               const solve::Table& inputs, const jit::Target& target, int threads);

}  // namespace episweep::control
