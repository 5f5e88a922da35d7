#pragma once

#include "episweep/types/run.hpp"

namespace episweep {

struct AnalyzeOptions : Options {
  /// Each is `KEY=VALUE`, for `analysis.over_time` or `analysis.samples`.
  std::vector<std::string> overrides;
  /// A new file to write. If it is empty, the file is replaced in one step, at the end.
  std::filesystem::path output;
};

/// Computes a result file's global indices and bands again, from its stored runs.
Report analyze(const std::filesystem::path& file, const AnalyzeOptions& options = {});

}  // namespace episweep
