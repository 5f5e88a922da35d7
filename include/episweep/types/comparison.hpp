// Scenarios, or different models, side by side.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace episweep {

/// Of the samples that have a value.
struct Spread {
  std::int64_t count = 0;
  double median = NAN;
  double low = NAN, high = NAN;  ///< The 2.5% and 97.5% quantiles.
};

/// One measure of one case.
struct Measurement {
  Spread value;
  /// Minus the first case's value, sample by sample.
  std::optional<Spread> difference;
  /// The share of the samples in which this case is best. A tie is divided equally.
  std::optional<double> best;
  /// For a time to control, the share of the samples that end above the level.
  double unfinished = 0;
};

struct Measure {
  enum class Kind { r0, peak, time_to_control, recovered_per_time, person_time };

  Kind kind = Kind::r0;
  std::string state;  ///< Of a peak or a time to control.
  /// For each case; nothing for one that lacks this measure.
  std::vector<std::optional<Measurement>> measurements;
};

/// One scenario of one study.
struct ComparedCase {
  std::string study;
  std::string scenario;
  std::int64_t samples = 1;
  std::int64_t failed = 0;
  std::string failure;  ///< What happened to the first run that failed.
  std::string label;    ///< The shortest name that tells it from the others.
};

struct Comparison {
  std::vector<ComparedCase> cases;
  std::vector<Measure> measures;
  bool is_sampled = false;  ///< Whether any study has inputs.
  /// Whether all that have inputs share their samples, so that differences are paired.
  bool is_paired = false;
  std::vector<std::string> warnings;
};

}  // namespace episweep
