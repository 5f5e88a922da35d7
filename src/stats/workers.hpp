// Loops over threads that can be stopped.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

namespace episweep::stats {

struct Stopped : std::exception {};

/// The estimators cut their work into tasks by the size of the data alone, and add up what the
/// tasks give in a fixed order. So no bit of a result depends on `threads`.
struct Workers {
  int threads = 1;
  const std::atomic<bool>* stop = nullptr;

  /// Calls `task` with 0 to count - 1. Throws `Stopped` once `stop` is set, or else what a task
  /// threw. Within another loop's task it stays on that thread.
  void for_each(std::int64_t count, const std::function<void(std::int64_t)>& task) const;

  /// For a loop whose tasks each work on `size` values, with loops of their own: all the threads
  /// if the tasks are small, and otherwise one, which leaves them to the inner loops.
  Workers outer(std::int64_t size) const { return {size <= 1 << 18 ? threads : 1, stop}; }
};

}  // namespace episweep::stats
