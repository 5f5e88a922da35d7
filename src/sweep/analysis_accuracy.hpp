// The numerical error of a result file's runs.
#pragma once

#include <map>

#include "store/file.hpp"
#include "sweep/accuracy.hpp"

namespace episweep::sweep {

/// By the dataset's path and the scenario: the error of an output, or of a trajectory at each time.
using Errors = std::map<std::pair<std::string, int>, std::vector<double>>;

/// Compares the stored runs of the design's subsample with `reference_runs`, and writes what it
/// finds of each output.
Errors check_accuracy(const study::Study& study, const Runner* runner, store::File& file,
                      int threads, const std::atomic<bool>* stop);

}  // namespace episweep::sweep
