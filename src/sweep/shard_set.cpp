#include "sweep/shard_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "sweep/copying.hpp"
#include "sweep/mismatch.hpp"
#include "sweep/statuses.hpp"
#include "sweep/sweep.hpp"
#include "sweep/wording.hpp"

namespace episweep::sweep {
namespace {

struct Member {
  std::string path;
  std::int64_t index;
};

/// Files of the same study, split the same way.
struct Family {
  ShardSet set;
  std::int64_t shards;
  std::vector<Member> members;
};

void add_to_family(const store::File& file, std::vector<Family>& families) {
  const store::Header& header = file.layout().header;
  auto family = std::ranges::find_if(families, [&](const Family& other) {
    return other.shards == header.shard.count &&
           !study_mismatch(other.set.header.study, header.study);
  });
  if (family == families.end()) {
    family = families.insert(family, {.set = {.header = header}, .shards = header.shard.count});
  }
  family->members.push_back({file.path().string(), header.shard.index});
  if (std::ranges::count(family->set.cpus, header.cpu) == 0) family->set.cpus.push_back(header.cpu);
  inherit(family->set.header, header);
}

std::string describe_unfinished(const store::File& file) {
  const Report report = report_on(file, false);
  return fmt::format("'{}' is unfinished, with {} of {}; run it again with --resume",
                     file.path().string(), format_count(report.finished),
                     format_count(report.runs, "run"));
}

void find_strangers(const Family& other, const Family& main, store::Names& faults) {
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

/// Puts the family's paths in order.
void line_up(Family& family, std::int64_t unreadable, store::Names& faults) {
  std::map<std::int64_t, std::string> by_index;
  for (const auto& [path, index] : family.members) {
    if (const auto [first, fresh] = by_index.emplace(index, path); !fresh) {
      faults.push_back(fmt::format("{} is repeated: '{}' and '{}'",
                                   describe({index, family.shards}), first->second, path));
    }
  }
  for (const auto& [index, path] : by_index) family.set.paths.emplace_back(path);
  std::vector<std::int64_t> missing;
  for (std::int64_t index = 0; index < std::min(family.shards, max_shards); ++index) {
    if (!by_index.contains(index)) missing.push_back(index);
  }
  // A file that could not be read has been named already, and is most likely what is missing.
  if (std::ssize(missing) <= unreadable) return;
  const bool one = missing.size() == 1;
  faults.push_back(fmt::format("{} {} of {} {} missing (they count from 0)",
                               one ? "shard" : "shards", format_ranges(missing), family.shards,
                               one ? "is" : "are"));
}

}  // namespace

ShardSet gather_shards(const std::vector<std::filesystem::path>& paths) {
  if (paths.empty()) throw InputError("there are no shards to merge");
  store::Names faults;
  std::int64_t unreadable = 0;
  std::vector<Family> families;
  for (const std::filesystem::path& path : paths) {
    try {
      const store::File file = store::File::open(path);
      add_to_family(file, families);
      if (!file.complete()) faults.push_back(describe_unfinished(file));
    } catch (const InputError& error) {
      faults.emplace_back(error.what());
      ++unreadable;
    }
  }
  // The study that most of the files are of is taken to be the one that is meant.
  const auto main = std::ranges::max_element(families, {}, [](const Family& family) {
    return std::pair(family.members.size(), family.shards);
  });
  for (auto family = families.begin(); family != families.end(); ++family) {
    if (family != main) find_strangers(*family, *main, faults);
  }
  if (main != families.end()) line_up(*main, unreadable, faults);
  if (!faults.empty()) throw InputError(fmt::format("cannot merge: {}", fmt::join(faults, "\n  ")));
  return std::move(main->set);
}

}  // namespace episweep::sweep
