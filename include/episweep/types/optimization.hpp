// The best strategy that was found for a study's controls, and its results.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "episweep/types/estimate.hpp"

namespace episweep {

/// Why a search ended.
enum class Termination {
  converged,      ///< A local optimum over the samples, and the best point found.
  not_converged,  ///< The constraints hold, but the point may not be an optimum.
  infeasible,     ///< No point that was found meets the constraints.
  independent,    ///< The objective is the same whatever the controls.
  stepwise,       ///< The objective changes by jumps alone, so no gradient leads anywhere.
  undefined,      ///< At every point tried, the objective or a constraint has no value.
};

constexpr std::string_view name_of(Termination termination) {
  return std::array{"converged",   "not_converged", "infeasible",
                    "independent", "stepwise",      "undefined"}
      .at(static_cast<std::size_t>(termination));
}

struct OptimalControl {
  std::string name;
  double min = 0, max = 0;
  std::vector<double> values;  ///< One for each piece.
  /// With several pieces: the time at which each begins, and then the end of the last.
  std::vector<double> times;
};

struct ConstraintState {
  std::string text;
  bool is_met = false;
  bool is_active = false;  ///< Whether the strategy lies on its boundary.
};

/// A scenario's objective and constraints, from ordinary runs that are independent of the search.
/// The figures are means over the samples, and are NaN if any sample has no value. A probability
/// instead counts such a sample as violating its constraint. The intervals are valid only for
/// independent samples.
struct Assessment {
  std::string scenario;
  Estimate objective;
  std::vector<Estimate> values;  ///< For each constraint.
  std::vector<double> limits;    ///< For each constraint.
  std::vector<double> outputs;   ///< In the order of `Study::outputs`.
  std::int64_t samples = 0;
  std::int64_t missing = 0;  ///< The samples in which the objective or a constraint has no value.
  std::string cause;         ///< Why the first of them has none.
};

struct Optimization {
  Termination termination = Termination::undefined;
  std::string failure;  ///< Why there is no optimum, and what to try. Empty if there is one.
  std::vector<OptimalControl> controls;
  std::string objective;  ///< Its text.
  bool maximize = false;
  std::vector<ConstraintState> constraints;
  /// A bound on what a small step could still gain, as a share of the objective's scale.
  double gap = NAN;
  int starts = 0;
  int agreeing_starts = 0;  ///< Those that reached the best objective.

  Assessment uncontrolled;          ///< With the study's own values.
  Assessment controlled;            ///< With the strategy.
  std::optional<Assessment> fresh;  ///< The same on new samples, if the design can draw any.
  std::vector<Assessment> others;   ///< The study's other scenarios, as they are.

  /// A study for `Study::parse`, with two scenarios: without the strategy, and with it.
  std::string study_text;
  std::vector<std::string> warnings;

  bool converged() const { return termination == Termination::converged; }

  /// Positive if the strategy does better than the study's own values.
  double gain() const {
    const double rise = controlled.objective.value - uncontrolled.objective.value;
    return maximize ? rise : -rise;
  }
};

}  // namespace episweep
