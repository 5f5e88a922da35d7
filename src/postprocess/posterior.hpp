// A posterior's part of a result file: the groups `posterior` and `prior_draws`.
#pragma once

#include "episweep/types/posterior.hpp"
#include "store/file.hpp"
#include "study/study.hpp"

namespace episweep::postprocess {

/// None for another design.
std::vector<store::Dataset> posterior_datasets(const study::Study& study);

void write_posterior(const Posterior& posterior, store::File& file);

/// Nothing for another design, or before the draws are made.
std::optional<Posterior> read_posterior(const store::File& file);

/// The share of a posterior's rows that would be as precise if they were independent, by its worst
/// input. It is 1 for another design.
double effective_share(const store::File& file);

}  // namespace episweep::postprocess
