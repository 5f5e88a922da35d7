#include "sweep/schedule.hpp"
#include "support/parallel.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <fstream>
#include <mutex>

namespace episweep::sweep {
namespace {

/// Enough to fill the SIMD lanes.
constexpr std::int64_t smallest_block = 32;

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
    if (ranges_.empty()) return {};
    const std::int64_t fair = (left_ / (2 * threads_ * smallest_block) + 1) * smallest_block;
    Range& next = ranges_.back();
    const Range block{next.first, std::min({wanted, fair, next.count})};
    next = {block.end(), next.count - block.count};
    if (next.count == 0) ranges_.pop_back();
    left_ -= block.count;
    return block;
  }

  void clear() {
    const std::scoped_lock lock(mutex_);
    ranges_.clear();
  }

 private:
  std::mutex mutex_;
  std::vector<Range> ranges_;  ///< The next is at the back.
  std::int64_t left_ = 0;
  int threads_;
};

/// A block should be long enough to hide its fixed costs, and short enough that little work is lost
/// if the process is killed.
void drain(BlockQueue& queue, std::int64_t largest, const std::function<void(Range)>& work) {
  constexpr std::chrono::milliseconds shortest{200}, longest{1000};
  std::int64_t size = smallest_block;
  for (Range block; (block = queue.take(std::min(size, largest))).count > 0;) {
    const auto start = std::chrono::steady_clock::now();
    work(block);
    const auto took = std::chrono::steady_clock::now() - start;
    if (took < shortest && block.count == size) size *= 2;
    if (took > longest) size = std::max(size / 2, smallest_block);
  }
}

}  // namespace

void for_each_block(const std::vector<Range>& ranges, std::int64_t largest, int threads,
                    const std::function<void(Range)>& work) {
  BlockQueue queue(ranges, threads);
  Workers{threads}.for_each(threads, [&](std::int64_t /*thread*/) {
    try {
      drain(queue, std::max<std::int64_t>(largest, 1), work);
    } catch (...) {
      queue.clear();
      throw;
    }
  });
}

}  // namespace episweep::sweep
