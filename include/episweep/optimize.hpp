#pragma once

#include <atomic>

#include "episweep/study.hpp"
#include "episweep/types/optimization.hpp"

namespace episweep {

/// Each start is a whole search, so more would take too long to be useful.
inline constexpr int max_starts = 1000;

struct OptimizeOptions {
  std::string scenario;  ///< Empty for the first.
  int starts = 8;        ///< The number of starting points of the search.
  int threads = 0;       ///< 0 for all that are available. The result does not depend on it.
  std::string cpu;       ///< LLVM's name for the CPU to compile for; empty for the host.
  /// Set it, from any thread, to make the call throw `Stopped`.
  const std::atomic<bool>* stop = nullptr;
};

/// Chooses the study's `[controls]` for its `[objective]`, and throws `InputError` if it has none.
/// A search that finds no optimum does not throw: the result says so, and has the best point.
Optimization optimize(const Study& study, const OptimizeOptions& options = {});

}  // namespace episweep
