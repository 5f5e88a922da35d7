#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace episweep::inline support {

/// "did you mean 'gamma'?" if one of `candidates` is close to `word`, and otherwise nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

}  // namespace episweep::inline support
