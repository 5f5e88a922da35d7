#include "sweep/schedule.hpp"

#include <omp.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <mutex>

namespace episweep::sweep {
namespace {

using store::Range;

/// Enough to fill the SIMD lanes.
constexpr std::int64_t smallest_block = 32;

/// Zero if the variable is not set to a number.
int environment_count(const char* name) {
  const char* text = std::getenv(name);
  return text ? std::atoi(text) : 0;
}

int slurm_share() {
  if (const int per_task = environment_count("SLURM_CPUS_PER_TASK")) return per_task;
  const int tasks_here = environment_count("SLURM_STEP_TASKS_PER_NODE");
  return environment_count("SLURM_CPUS_ON_NODE") / std::max(tasks_here, 1);
}

int container_quota() {
  std::int64_t quota = 0, period = 0;
  std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period;
  return period > 0 ? (quota + period - 1) / period : 0;
}

class BlockQueue {
 public:
  BlockQueue(const std::vector<Range>& ranges, int threads)
      : ranges_(ranges.rbegin(), ranges.rend()), threads_(threads) {
    std::erase_if(ranges_, [](Range range) { return range.count == 0; });
    for (const Range& range : ranges_) left_ += range.count;
  }

  /// Empty once there is no more to do. Blocks shrink towards the end, so that the threads finish
  /// together.
  Range take(std::int64_t wanted) {
    const std::scoped_lock lock(mutex_);
    if (ranges_.empty() || failure_) return {};
    const std::int64_t fair = (left_ / (2 * threads_ * smallest_block) + 1) * smallest_block;
    Range& next = ranges_.back();
    const Range block{next.first, std::min({wanted, fair, next.count})};
    next = {block.end(), next.count - block.count};
    if (next.count == 0) ranges_.pop_back();
    left_ -= block.count;
    return block;
  }

  void fail(std::exception_ptr failure) {
    const std::scoped_lock lock(mutex_);
    if (!failure_) failure_ = std::move(failure);
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::mutex mutex_;
  std::vector<Range> ranges_;  ///< The next is at the back.
  std::int64_t left_ = 0;
  int threads_;
  std::exception_ptr failure_;
};

/// A block should be long enough to hide its fixed costs, and short enough to lose in a kill.
void drain(BlockQueue& queue, std::int64_t largest, const std::function<void(Range)>& work) {
  using namespace std::chrono_literals;
  std::int64_t size = smallest_block;
  for (Range block; (block = queue.take(std::min(size, largest))).count > 0;) {
    const auto start = std::chrono::steady_clock::now();
    work(block);
    const auto took = std::chrono::steady_clock::now() - start;
    if (took < 200ms && block.count == size) size *= 2;
    if (took > 1s) size = std::max(size / 2, smallest_block);
  }
}

}  // namespace

int available_threads() {
  int threads = omp_get_max_threads();
  for (const int limit : {omp_get_num_procs(), slurm_share(), container_quota()}) {
    if (limit > 0) threads = std::min(threads, limit);
  }
  return threads;
}

void for_each_block(const std::vector<Range>& ranges, std::int64_t largest, int threads,
                    const std::function<void(Range)>& work) {
  BlockQueue queue(ranges, threads);
#pragma omp parallel num_threads(threads)
  try {
    drain(queue, std::max<std::int64_t>(largest, 1), work);
  } catch (...) {
    queue.fail(std::current_exception());
  }
  queue.rethrow();
}

}  // namespace episweep::sweep
