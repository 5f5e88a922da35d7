#pragma once

#include "episweep/study.hpp"
#include "episweep/types/comparison.hpp"

namespace episweep {

struct CompareOptions {
  double level = 1;  ///< A state is under control once it stays at or below this.
  /// For each study, what to call it if another has the same name. Its number is the default.
  std::vector<std::string> aliases;
  int threads = 0;  ///< 0 for all that are available.
  std::string cpu;  ///< LLVM's name for the CPU to compile for; empty for the host.
};

/// Runs every scenario of each study. Throws `InputError` for one that lacks `[r0]` or `[time]`.
Comparison compare(const std::vector<Study>& studies, const CompareOptions& options = {});

}  // namespace episweep
