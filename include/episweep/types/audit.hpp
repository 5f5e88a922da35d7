// An audit of a model: what is shown to hold, what is shown to fail, and what is left open.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace episweep {

enum class Verdict { ok, note, undecided, warning, error };

constexpr std::string_view name_of(Verdict verdict) {
  return std::array{"ok", "note", "undecided", "warning", "error"}.at(
      static_cast<std::size_t>(verdict));
}

struct Finding {
  std::string check;  ///< Such as `positivity`.
  Verdict verdict = Verdict::ok;
  std::string message;
  std::vector<std::string> scenarios;  ///< Those that it is about; empty for all.
};

struct Audit {
  std::vector<Finding> findings;  ///< Those of one check are together.

  std::int64_t count(Verdict verdict) const {
    return std::ranges::count(findings, verdict, &Finding::verdict);
  }
  bool passes() const { return count(Verdict::error) == 0; }
};

}  // namespace episweep
