// One writer for each result file.
#pragma once

#include <optional>
#include <thread>

#include "episweep/error.hpp"
#include "support/descriptor.hpp"

namespace episweep::inline support {

/// Another process holds the lock.
class Locked : public Error {
 public:
  using Error::Error;
};

/// The right to write a path, held as a lock on a hidden file beside it. So it can be had before
/// the file exists, and it never keeps readers out.
///
/// Where the file system has no locks, the hidden file names its holder and is touched every few
/// seconds. A holder then counts as dead if its process is gone, or if the file has not been
/// touched for half a minute.
class WriteLock {
 public:
  /// Throws `Locked` if another process is writing `path`, and `Error` if its folder is read-only.
  explicit WriteLock(const std::filesystem::path& path);
  WriteLock(const WriteLock&) = delete;
  ~WriteLock();

 private:
  std::filesystem::path marker_;
  std::optional<Descriptor> descriptor_;
  std::jthread heartbeat_;
};

}  // namespace episweep::inline support
