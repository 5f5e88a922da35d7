// A result file's observations, beside what its samples predict for them.
#pragma once

#include "store/file.hpp"
#include "study/study.hpp"
#include "support/parallel.hpp"

namespace episweep::postprocess {

inline std::string observed_path(const study::Observations& table, const std::string& name) {
  return "observations/" + table.name + "/" + name;
}

/// One for each table, with a place for each of its observations.
std::vector<store::Axis> observation_axes(const study::Study& study);
/// What is written with each run: the distribution's arguments, a draw and the log-likelihood.
std::vector<store::Dataset> prediction_datasets(const study::Study& study);
/// What is written after the last: the data, the predictive bands and the residuals.
std::vector<store::Dataset> observation_datasets(const study::Study& study);

void write_observations(const study::Study& study, store::File& file, const Workers& workers);

}  // namespace episweep::postprocess
