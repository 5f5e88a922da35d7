// An audit of a model: what is shown to hold, what is shown to fail, and what is left open.
#pragma once

#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::audit {

enum class Verdict { ok, note, undecided, warning, error };

inline constexpr std::array<std::string_view, 5> verdict_names = {"ok", "note", "undecided",
                                                                  "warning", "error"};

struct Finding {
  std::string check;  ///< Such as `positivity`.
  Verdict verdict;
  std::string message;
  std::vector<std::string> scenarios;  ///< Those that it is about; empty for all.
};

/// Findings of one check are together.
std::vector<Finding> check_study(const study::Study& study, const jit::Target& target);

}  // namespace episweep::audit
