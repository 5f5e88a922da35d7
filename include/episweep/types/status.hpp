#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace episweep {

/// How a run ended. The numbers are those of the result file.
enum class Status : std::uint8_t {
  not_run = 0,
  ok = 1,
  diverged = 2,
  step_limit = 3,
  negative_state = 4,
  no_r0 = 5,  ///< The run itself is complete, but outputs that need R0 are NaN.
};

inline constexpr std::array status_names = {"not_run",        "ok",   "diverged", "step_limit",
                                            "negative_state", "no_r0"};

constexpr std::string_view name_of(Status status) {
  return status_names.at(static_cast<std::size_t>(status));
}

/// Whether the integration came to the end of the time span.
constexpr bool reached_end(Status status) {
  return status == Status::ok || status == Status::no_r0;
}

}  // namespace episweep
