#include "sweep/shard_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <fnmatch.h>

#include <algorithm>
#include <map>

#include "episweep/error.hpp"
#include "store/statuses.hpp"
#include "support/files.hpp"
#include "support/format.hpp"
#include "support/shards.hpp"
#include "sweep/copying.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/sweep.hpp"

namespace episweep::sweep {
namespace {

struct ShardFile {
  std::string path;
  std::int64_t index;
};

/// Files of the same study, split the same way.
struct ShardGroup {
  ShardSet set;
  std::int64_t shards;
  std::vector<ShardFile> members;
};

void add_to_group(const store::File& file, std::vector<ShardGroup>& groups) {
  const store::Header& header = file.layout().header;
  auto group = std::ranges::find_if(groups, [&](const ShardGroup& other) {
    return other.shards == header.shard.count &&
           !study_mismatch(other.set.header.study, header.study);
  });
  if (group == groups.end()) {
    group = groups.insert(group, {.set = {.header = header}, .shards = header.shard.count});
  }
  group->members.push_back({file.path().string(), header.shard.index});
  if (std::ranges::count(group->set.cpus, header.cpu) == 0) group->set.cpus.push_back(header.cpu);
  inherit(group->set.header, header);
}

std::string describe_unfinished(const store::File& file) {
  const Report report = store::report_on(file, false);
  return fmt::format("'{}' is unfinished, with {} of {}; run it again with --resume",
                     file.path().string(), format_count(report.finished),
                     format_count(report.runs, "run"));
}

void find_foreign_shards(const ShardGroup& other, const ShardGroup& main, store::Names& faults) {
  const std::string& reference = main.members[0].path;
  const auto differences = study_mismatch(other.set.header.study, main.set.header.study);
  for (const auto& [path, index] : other.members) {
    faults.push_back(differences ? fmt::format("'{}' is of a different study than '{}': {}", path,
                                               reference, *differences)
                                 : fmt::format("'{}' holds {}, but '{}' is one of {}", path,
                                               describe({index, other.shards}), reference,
                                               format_count(main.shards, "shard")));
  }
}

/// Puts the group's paths in order.
void put_in_order(ShardGroup& group, std::int64_t unreadable, store::Names& faults) {
  std::map<std::int64_t, std::string> by_index;
  for (const auto& [path, index] : group.members) {
    if (const auto [first, fresh] = by_index.emplace(index, path); !fresh) {
      faults.push_back(fmt::format("{} is repeated: '{}' and '{}'", describe({index, group.shards}),
                                   first->second, path));
    }
  }
  for (const auto& [index, path] : by_index) group.set.paths.emplace_back(path);
  std::vector<std::int64_t> missing;
  for (std::int64_t index = 0; index < std::min(group.shards, max_shards); ++index) {
    if (!by_index.contains(index)) missing.push_back(index);
  }
  // A file that could not be read has been named already, and is most likely what is missing.
  if (std::ssize(missing) <= unreadable) return;
  const bool one = missing.size() == 1;
  faults.push_back(fmt::format("{} {} of {} {} missing (they count from 0)",
                               one ? "shard" : "shards", format_ranges(missing), group.shards,
                               one ? "is" : "are"));
}

/// The files that match the last part of `pattern`, in which only `*` has a meaning.
std::vector<std::filesystem::path> files_matching(const std::filesystem::path& pattern) {
  std::string escaped;
  for (const char c : pattern.filename().string()) {
    if (c == '?' || c == '[' || c == '\\') escaped += '\\';
    escaped += c;
  }
  std::vector<std::filesystem::path> files;
  std::error_code cause;
  for (const auto& entry : std::filesystem::directory_iterator(folder_of(pattern), cause)) {
    const std::filesystem::path name = entry.path().filename();
    if (::fnmatch(escaped.c_str(), name.c_str(), FNM_PERIOD) == 0)
      files.push_back(pattern.parent_path() / name);
  }
  if (files.empty()) {
    throw InputError(fmt::format("cannot merge: no file matches '{}'{}", pattern.string(),
                                 cause ? ": " + cause.message() : ""));
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths) {
  std::vector<std::filesystem::path> files;
  for (std::filesystem::path path : paths) {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) path /= "*shard-*-of-*.h5";
    if (path.filename().string().find('*') == std::string::npos || exists(path, ignored)) {
      files.push_back(std::move(path));
    } else {
      std::ranges::move(files_matching(path), std::back_inserter(files));
    }
  }
  return files;
}

ShardSet gather_shards(const std::vector<std::filesystem::path>& paths) {
  if (paths.empty()) throw InputError("there are no shards to merge");
  store::Names faults;
  std::int64_t unreadable = 0;
  std::vector<ShardGroup> groups;
  for (const std::filesystem::path& path : paths) {
    try {
      const store::File file = store::File::open(path);
      add_to_group(file, groups);
      if (!file.complete()) faults.push_back(describe_unfinished(file));
    } catch (const InputError& error) {
      faults.emplace_back(error.what());
      ++unreadable;
    }
  }
  // The study that most of the files are of is taken to be the one that is meant.
  const auto main = std::ranges::max_element(groups, {}, [](const ShardGroup& group) {
    return std::pair(group.members.size(), group.shards);
  });
  for (auto group = groups.begin(); group != groups.end(); ++group) {
    if (group != main) find_foreign_shards(*group, *main, faults);
  }
  if (main != groups.end()) put_in_order(*main, unreadable, faults);
  if (!faults.empty()) throw InputError(fmt::format("cannot merge: {}", fmt::join(faults, "\n  ")));
  return std::move(main->set);
}

}  // namespace episweep::sweep
