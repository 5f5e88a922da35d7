// Reads a result file into its summary.
#pragma once

#include "episweep/types/summary.hpp"
#include "store/file.hpp"
#include "support/parallel.hpp"

namespace episweep::postprocess {

/// As `episweep::summary`.
Summary summarize(const store::File& file, bool with_local, const Workers& workers);

/// Ranges of rows that are scattered over the file, and hold no more than `most`.
std::vector<Range> scattered_rows(std::int64_t samples, std::int64_t most = most_samples_shown);

/// Counts the finished runs of a scenario, and finds where the failed ones lie.
void gather_failures(const store::File& file, int scenario, ScenarioSummary& summary);

}  // namespace episweep::postprocess
