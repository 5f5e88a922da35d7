#pragma once

#include <optional>

#include "episweep/study.hpp"
#include "episweep/types/fit.hpp"
#include "episweep/types/run.hpp"

namespace episweep {

struct FitOptions {
  std::string scenario;  ///< The one whose outputs are estimated; empty for the first.
  int starts = 32;       ///< The number of starting points, up to `max_starts`.
  /// The inputs and outputs that get intervals, where an array's name stands for its elements. By
  /// default all do.
  std::optional<std::vector<std::string>> profiles;
  int threads = 0;  ///< 0 for all that are available. The result does not depend on it.
  std::string cpu;  ///< LLVM's name for the CPU to compile for; empty for the host.
  /// Set it, from any thread or a signal handler, and `fit` soon throws `Stopped`.
  const std::atomic<bool>* stop = nullptr;
};

/// Maximises the likelihood of the study's observations over its inputs, within the ranges of their
/// distributions. Throws `InputError` if it lacks either, or if no start can produce the data. A
/// search that does not converge does not throw: the result says so, and has the best point.
Fit fit(const Study& study, const FitOptions& options = {});

/// Runs every scenario at the best fit into a result file, and stores the estimates and profiles
/// with them.
Report store_fit(const Fit& fit, const std::filesystem::path& file, const RunOptions& options = {});

}  // namespace episweep
