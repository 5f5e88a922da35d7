// The statistics of a result file's runs: global indices and bands.
#pragma once

#include <functional>
#include <map>

#include "episweep/types/summary.hpp"
#include "store/file.hpp"
#include "study/study.hpp"
#include "support/parallel.hpp"

namespace episweep::postprocess {

/// By the dataset's path and the scenario: the error of an output, or of a trajectory at each time,
/// for each element.
using NumericalErrors = std::map<std::pair<std::string, int>, std::vector<double>>;

/// The groups `global`, `analysis` and `bands`.
std::vector<store::Dataset> statistics_datasets(const study::Study& study);

/// If the study's indices cannot be computed on this machine: why, and what to do about it.
std::optional<std::string> analysis_obstacle(const study::Study& study);

/// Every run must be in the file. `find_errors` is called once the bands are written, since it may
/// have to wait. After `Stopped` has been thrown, this may be called again.
void write_statistics(const study::Study& study, store::File& file, const Workers& workers,
                      const std::function<NumericalErrors()>& find_errors);

}  // namespace episweep::postprocess
