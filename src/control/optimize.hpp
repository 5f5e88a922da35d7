// The best strategy that can be found for a study's controls.
#pragma once

#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::control {

enum class Verdict {
  converged,      ///< A local optimum over the samples, and the best point found.
  not_converged,  ///< The constraints hold, but the point may not be an optimum.
  infeasible,     ///< No point that was found meets the constraints.
  independent,    ///< The objective is the same whatever the controls.
  stepwise,       ///< The objective changes by jumps alone, so no gradient leads anywhere.
  undefined,      ///< At every point tried, the objective or a constraint has no value.
};

/// The largest gap that counts as converged.
inline constexpr double gap_tolerance = 1e-4;

struct Settings {
  int starts = 8;
  int threads = 1;  ///< The result does not depend on it.
  jit::Target target;
};

struct Solution {
  Verdict verdict = Verdict::undefined;
  std::vector<double> strategy;  ///< The pieces of one control after another.
  double gap = NAN;              ///< As `optimality_gap` gives it.
  int starts = 0;
  int agreeing = 0;  ///< The starts that ended as well as the best.

  // For each constraint:
  std::vector<bool> met;
  std::vector<bool> active;

  std::vector<int> idle;  ///< The controls that nothing was seen to depend on.
};

/// Throws `InputError` if the study states no problem.
Solution optimize(const study::Study& study, const study::Scenario& scenario,
                  const Settings& settings);

}  // namespace episweep::control
