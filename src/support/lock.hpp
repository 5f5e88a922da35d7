// One writer for each result file.
#pragma once

#include <optional>
#include <thread>

#include "support/descriptor.hpp"

namespace episweep::inline support {

/// The right to write a path, held as a lock on a hidden file beside it. So it can be had before
/// the file exists, and it never keeps readers out.
///
/// Where the file system has no locks, the hidden file names its holder and is touched every few
/// seconds. A holder then counts as dead if its process is gone, or if the file has not been
/// touched for half a minute.
class WriteLock {
 public:
  /// Throws `Error` if another process is writing `path`, or if its folder cannot be written.
  explicit WriteLock(const std::filesystem::path& path);
  WriteLock(const WriteLock&) = delete;
  ~WriteLock();

 private:
  std::filesystem::path marker_;
  std::optional<Descriptor> descriptor_;
  std::jthread heartbeat_;
};

}  // namespace episweep::inline support
