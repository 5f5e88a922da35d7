// Loops over threads that can be stopped.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include "support/cancellation.hpp"

namespace episweep::inline support {

/// The engine's only use of OpenMP. Callers divide their work by the size of the data alone, and
/// add up the tasks' results in a fixed order, so that no bit of a result depends on `threads`.
struct Workers {
  int threads = 1;
  const std::atomic<bool>* stop = nullptr;

  /// Calls `task` with 0 to count - 1. Throws `Stopped` once `stop` is set, or else what a task
  /// threw. Within another loop's task it stays on that thread.
  void for_each(std::int64_t count, const std::function<void(std::int64_t)>& task) const;

  /// The workers for an outer loop whose tasks each have `size` values and inner loops. Small tasks
  /// get all the threads. Large ones run in turn, so that their inner loops get the threads.
  Workers outer(std::int64_t size) const {
    constexpr std::int64_t largest_small_task = 1 << 18;  // Its doubles fit in a core's cache.
    return {size <= largest_small_task ? threads : 1, stop};
  }
};

}  // namespace episweep::inline support
