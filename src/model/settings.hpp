// How a model is to be integrated: the `[time]` and `[solver]` tables.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace episweep::model {

struct TimeSpan {
  double start = 0;
  double end = 0;
};

/// The numbers are those of the result file.
enum class Method : std::uint8_t { automatic = 0, rk4 = 1, dopri5 = 2, rosenbrock = 3 };

/// As the method of a run's last step, where `automatic` means that there was none.
inline constexpr std::array step_method_names = {"none", "rk4", "dopri5", "rosenbrock"};

struct SolverSettings {
  Method method = Method::automatic;
  double rtol = 1e-6;
  double atol = 1e-9;
  std::optional<double> dt;  ///< The classical fixed-step RK4, with no error control.
  /// The most steps that a run with error control may try.
  std::int64_t max_steps = 1'000'000;
  bool allow_negative = false;  ///< Whether a run goes on although a count is negative.
};

}  // namespace episweep::model
