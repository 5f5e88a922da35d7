#include "sweep/destination.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "episweep/error.hpp"
#include "episweep/version.hpp"
#include "store/statuses.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "sweep/copying.hpp"
#include "sweep/mismatch.hpp"

namespace episweep::sweep {
namespace {

namespace fs = std::filesystem;

fs::path partial_path(fs::path path) { return path += ".partial"; }

}  // namespace

void check_room(const fs::path& path, const store::Layout& layout, int copies) {
  const double needed = copies * layout.bytes();
  std::error_code unknown;
  const fs::space_info disk = fs::space(folder_of(path), unknown);
  if (unknown || disk.capacity == 0 || needed <= disk.available) return;
  const bool has_trajectories = !layout.members("trajectories").empty();
  const std::string message =
      fmt::format("no space for '{}': it needs {}, and the disk has {} free{}", path.string(),
                  format_bytes(needed), format_bytes(disk.available),
                  has_trajectories ? "; store.trajectories = false would make it smaller" : "");
  // A study that is larger than the whole disk is a mistake, not bad luck.
  if (needed > disk.capacity) throw InputError(message);
  throw Error(message);
}

Destination::Destination(const fs::path& path, store::Layout layout, Staging staging,
                         const Options& options)
    : path_(usable_path(path)),
      layout_(std::move(layout)),
      staging_(staging),
      options_(options),
      lock_(path_) {
  const bool taken = fs::exists(path_);
  if (taken && !options.force && !options.resume) {
    throw InputError(fmt::format("'{}' exists; --force replaces it{}", path_.string(),
                                 staging == Staging::in_place ? ", --resume goes on with it" : ""));
  }
  if (staging == Staging::scratch) {
    working_path_ = hidden_sibling(path_, "scratch");
  } else {
    if ((options.resume || staging == Staging::beside) && resume_partial()) return;
    if (options.resume && taken && resume_named()) return;
    working_path_ = taken || staging == Staging::beside ? partial_path(path_) : path_;
  }
  check_room(path_, layout_);
}

Destination::~Destination() {
  std::error_code ignored;
  if (staging_ == Staging::scratch) fs::remove(working_path_, ignored);
}

bool Destination::resume_partial() try {
  const fs::path partial = partial_path(path_);
  if (!fs::exists(partial)) return false;
  // Permission to replace a file was given when the partial one was begun. It does not cover a file
  // that was made later.
  if (!options_.force && fs::exists(path_) &&
      fs::last_write_time(path_) > fs::last_write_time(partial)) {
    return false;
  }
  store::File file = store::File::open(partial);
  if (mismatch(file.layout(), layout_)) return false;
  adopt(std::move(file));
  return true;
} catch (const InputError&) {
  return false;
}

bool Destination::resume_named() try {
  store::File file = store::File::open(path_);
  if (const auto reason = mismatch(file.layout(), layout_)) {
    throw InputError(fmt::format("cannot resume: '{}' {}", path_.string(), *reason));
  }
  adopt(std::move(file));
  return true;
} catch (const InputError&) {
  if (!options_.force) throw;
  return false;
}

void Destination::adopt(store::File file) {
  const store::Names& versions = file.layout().header.versions;
  const auto is_there = [&](const store::Dataset& wanted) {
    return file.layout().find(wanted.path);
  };
  is_outdated_ = !file.complete() && (std::ranges::count(versions, version()) == 0 ||
                                      !std::ranges::all_of(layout_.datasets, is_there));
  if (is_outdated_) check_room(path_, layout_);
  if (is_outdated_ && options_.on_warning) {
    options_.on_warning(
        fmt::format("'{}' was begun by episweep {}. Its finished runs are kept, and may differ "
                    "from what this version would give",
                    file.path().string(), fmt::join(versions, " and ")));
  }
  file_ =
      file.complete() || is_outdated_ ? std::move(file) : store::File::open_to_write(file.path());
}

void Destination::record(store::Names warnings) {
  layout_.header.warnings = std::move(warnings);
  if (file_ && file_->layout().header.warnings != layout_.header.warnings)
    is_outdated_ |= store::report_on(*file_, false).finished == 0;
}

store::File& Destination::file() {
  if (!file_) file_ = store::File::create(working_path_, layout_);
  if (std::exchange(is_outdated_, false)) file_ = migrate(*file_, layout_);
  return *file_;
}

Report Destination::publish() {
  Report report = store::report_on(*file_, options_.strict);
  const bool harmless = !fs::exists(path_) || staging_ == Staging::scratch;
  if (report.complete && file_->path() != path_ && (report.succeeded || harmless)) {
    file_->move_to(path_);
    report.path = path_;
  }
  return report;
}

}  // namespace episweep::sweep
