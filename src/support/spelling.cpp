#include "support/spelling.hpp"

#include <algorithm>
#include <cctype>

namespace episweep::inline support {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours cost 2, a change of case 1.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto lower = [](unsigned char c) { return std::tolower(c); };
  std::vector d(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        d[i][j] = 2 * (i + j);
        continue;
      }
      const int replace = a[i - 1] == b[j - 1] ? 0 : lower(a[i - 1]) == lower(b[j - 1]) ? 1 : 2;
      d[i][j] = std::min({d[i - 1][j] + 2, d[i][j - 1] + 2, d[i - 1][j - 1] + replace});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d[i][j] = std::min(d[i][j], d[i - 2][j - 2] + 2);
      }
    }
  }
  return d.back().back();
}

}  // namespace

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t longest_word = 100;  // The distance takes quadratic time.
  if (word.size() > longest_word) return {};
  std::size_t least = word.size() + 1;  // Up to half of the letters may be wrong.
  std::string advice;
  for (const std::string& candidate : candidates) {
    if (candidate.size() > longest_word) continue;
    const std::size_t distance = edit_distance(word, candidate);
    if (distance < least) {
      least = distance;
      advice = "did you mean '" + candidate + "'?";
    }
  }
  // The micro sign looks just like the Greek letter.
  for (const auto& [typed, meant] : {std::pair{"µ", "μ"}, std::pair{"μ", "µ"}}) {
    if (word == typed && std::ranges::count(candidates, meant) > 0) {
      return std::string("did you mean '") + meant + "'? It looks the same but is another letter";
    }
  }
  return advice;
}

}  // namespace episweep::inline support
