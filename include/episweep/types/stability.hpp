#pragma once

#include <array>
#include <string_view>

namespace episweep {

/// What becomes of small disturbances of an equilibrium. It is `neutral` if an eigenvalue's real
/// part cannot be told from zero, and none is positive.
enum class Stability { stable, neutral, unstable };

constexpr std::string_view name_of(Stability stability) {
  return std::array{"stable", "neutral", "unstable"}.at(static_cast<std::size_t>(stability));
}

}  // namespace episweep
