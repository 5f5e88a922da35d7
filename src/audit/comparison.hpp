// Scenarios, or different models, side by side.
#pragma once

#include <cmath>

#include "jit/target.hpp"
#include "study/study.hpp"

namespace episweep::audit {

/// Of the samples that have a value.
struct Spread {
  std::int64_t count = 0;
  double median = NAN;
  double low = NAN, high = NAN;  ///< 2.5% and 97.5%.
};

/// One measure of one case.
struct Outcome {
  Spread value;
  /// Less the first case's value, sample by sample.
  std::optional<Spread> difference;
  /// The share of the samples in which this case is best. A tie is shared out.
  std::optional<double> best;
  /// For a time to control, the share of the samples that end above the level.
  double unfinished = 0;
};

struct Measure {
  enum class Kind { r0, peak, time_to_control, recovered_per_time, person_time };
  Kind kind;
  std::string state;  ///< Of a peak or a time to control.
  /// For each case that has this measure.
  std::vector<std::optional<Outcome>> outcomes;
};

/// One scenario of one study.
struct Case {
  std::string study;
  std::string scenario;
  std::int64_t samples = 1;
  std::int64_t failed = 0;
  std::string failure;  ///< What happened to the first run that failed.
};

struct Comparison {
  std::vector<Case> cases;
  std::vector<Measure> measures;
  bool is_sampled = false;  ///< Whether any study has inputs.
  /// Whether all that have inputs share their samples, so that differences are paired.
  bool is_paired = false;
};

/// A state is under control once it stays at or below `level`. Throws `InputError` for a study
/// that lacks `[r0]` or `[time]`.
Comparison compare(const std::vector<study::Study>& studies, double level,
                   const jit::Target& target, int threads);

}  // namespace episweep::audit
