// The files that a merge is given.
#pragma once

#include <filesystem>

#include "store/layout.hpp"

namespace episweep::sweep {

/// All the shards of one study, each of them finished.
struct ShardSet {
  std::vector<std::filesystem::path> paths;  ///< In the order of their indices.
  store::Header header;  ///< The study's text, and the versions and warnings of all.
  store::Names cpus;     ///< Each once.
};

/// As `episweep::find_shards`.
std::vector<std::filesystem::path> find_shards(const std::vector<std::filesystem::path>& paths);

/// Throws `InputError`, which names every shard that is missing, repeated, unfinished, unreadable
/// or of another study. Only one file is open at a time, so there may be thousands.
ShardSet gather_shards(const std::vector<std::filesystem::path>& paths);

}  // namespace episweep::sweep
