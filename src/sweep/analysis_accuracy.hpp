// The numerical error of a result file's runs.
#pragma once

#include <future>
#include <map>

#include "store/file.hpp"
#include "sweep/accuracy.hpp"

namespace episweep::sweep {

/// By the dataset's path and the scenario: the error of an output, or of a trajectory at each time.
using Errors = std::map<std::pair<std::string, int>, std::vector<double>>;

/// The `reference_runs` of the design's subsample; none if the study has no solver's error.
using References = std::shared_future<std::vector<solve::Results>>;

/// They do not depend on the sweep, so they can fill the time in which it waits for the compiler.
/// The study and the runner, which may be null, must outlive the result.
References start_references(const study::Study& study, const Runner* runner, int threads,
                            const std::atomic<bool>* stop,
                            std::launch policy = std::launch::deferred);

/// Compares the stored runs with their references, and writes what it finds of each output.
Errors check_accuracy(const study::Study& study, const References& pending, store::File& file);

}  // namespace episweep::sweep
