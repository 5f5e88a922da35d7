// Marks runs as finished, but only once their numbers are on the disk.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "store/file.hpp"

namespace episweep::sweep {

/// A thread of its own syncs the file and then writes the statuses, twice a second or more often,
/// so the workers do not wait for the disk unless they outrun it.
class Checkpoint {
 public:
  explicit Checkpoint(store::File& file);

  /// Records that everything but the statuses of `rows`, counted within the file, has been written.
  /// `statuses` go scenario by scenario. Rethrows any error of the checkpoint's thread.
  void add(Range rows, std::vector<std::uint8_t> statuses);

  /// Saves all that was added, and ends the thread.
  void finish();

 private:
  struct Entry {
    Range rows;
    std::vector<std::uint8_t> statuses;
  };

  void keep_saving(const std::stop_token& stop);
  void save(const std::vector<Entry>& entries);

  store::File& file_;
  const std::int64_t bytes_per_sample_;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::vector<Entry> waiting_;
  double waiting_bytes_ = 0;
  /// What the disk writes in half a second. With more unsynced data, a stop would take too long.
  double most_bytes_;
  std::exception_ptr failure_;
  std::jthread thread_;
};

}  // namespace episweep::sweep
