// Which file a run writes, so that earlier results are never lost.
#pragma once

#include "episweep/types/run.hpp"
#include "store/file.hpp"
#include "support/lock.hpp"

namespace episweep::sweep {

/// Throws unless the disk has room beside `path` for `copies` files of this layout.
void check_room(const std::filesystem::path& path, const store::Layout& layout, int copies = 1);

/// Where the work is done until it is complete.
enum class Staging : std::uint8_t {
  /// Under its own name, or as `FILE.partial` if an earlier file has that name.
  in_place,
  /// As `FILE.partial`, which is resumed whether or not `resume` is set.
  beside,
  /// In a hidden file that is removed unless it is completed.
  scratch,
};

class Destination {
 public:
  /// Takes the lock and makes every check, but changes no result. Throws `InputError` for a file
  /// that may be neither resumed nor replaced, and if the disk has no room.
  Destination(const std::filesystem::path& path, store::Layout layout, Staging staging,
              const Options& options);
  ~Destination();

  /// Whether it is a resumed file that needs no more work.
  bool complete() const { return file_ && file_->complete(); }

  /// For the header. A file that has no runs yet is made again if it lacks them.
  void record(store::Names warnings);

  /// The resumed file, or else a new one. One that another version began is migrated first.
  store::File& file();

  /// Gives a complete file its name. One that has not succeeded replaces no other.
  Report publish();

 private:
  bool resume_partial();
  bool resume_named();
  void adopt(store::File file);

  const std::filesystem::path path_;
  store::Layout layout_;
  const Staging staging_;
  const Options& options_;
  const WriteLock lock_;
  std::filesystem::path working_path_;
  std::optional<store::File> file_;
  bool is_outdated_ = false;  ///< Whether `file_` has yet to be migrated.
};

}  // namespace episweep::sweep
