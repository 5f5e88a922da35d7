// What would make a summary's figures mislead, and what to do about it.
#pragma once

#include "episweep/types/summary.hpp"

namespace episweep::postprocess {

/// Fills in the `advice` and the `warnings` of one of the summary's scenarios.
void add_advice(const Summary& summary, ScenarioSummary& scenario);

/// A sentence, or nothing if there is no remedy to name.
std::string on_accuracy(const std::string& output, const Accuracy& accuracy);

/// The same for a wave that grew out of almost nothing in so many runs.
std::string on_regrowth(std::int64_t runs, std::int64_t among);

}  // namespace episweep::postprocess
