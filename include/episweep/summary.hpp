#pragma once

#include <filesystem>

#include "episweep/types/summary.hpp"

namespace episweep {

struct SummaryOptions {
  /// If false, the local indices of a file with several samples are skipped, which saves time.
  bool local_indices = true;
  int threads = 0;  ///< 0 for all that are available.
};

/// The file may be a shard, or unfinished, or still being written.
Summary summary(const std::filesystem::path& file, const SummaryOptions& options = {});

}  // namespace episweep
