// The numerical error of a result file's runs.
#pragma once

#include <future>

#include "postprocess/statistics.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {

/// The `reference_runs` of the design's subsample; none if the study has no solver's error.
using References = std::shared_future<ScenarioResults>;

/// They do not depend on the sweep, so they can fill the time in which it waits for the compiler.
/// The study and the runner, which may be null, must outlive the result.
References start_references(const study::Study& study, const sample::Sampler& sampler,
                            const Runner* runner, Workers workers,
                            std::launch policy = std::launch::deferred);

/// Compares the stored runs with their references, and writes what it finds of each output.
postprocess::NumericalErrors check_accuracy(const study::Study& study, const References& pending,
                                            store::File& file);

}  // namespace episweep::sweep
