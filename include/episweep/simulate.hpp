// One run of a model.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "episweep/study.hpp"
#include "episweep/types/named_value.hpp"
#include "episweep/types/status.hpp"

namespace episweep {

inline constexpr int max_listed_occurrences = 100'000;

struct SimulateOptions {
  std::string scenario;  ///< Empty for the first.
  /// A row of the design, from 0. Without it, inputs have their stated values.
  std::optional<std::int64_t> sample;
  std::string cpu;  ///< LLVM's name for the CPU to compile for; empty for the host.
  /// Set it, from any thread, to make the call throw `Stopped`.
  const std::atomic<bool>* stop = nullptr;
};

struct Trajectory {
  std::string name;
  std::vector<double> values;  ///< One for each saved time.
};

/// One firing of an event.
struct Occurrence {
  std::string event;
  double time = 0;
  std::string date;  ///< Empty unless the study starts on a date.
};

struct Simulation {
  std::string scenario;
  Status status = Status::not_run;
  std::string failure;  ///< What happened and when, unless the status is `ok`.
  std::string method;   ///< Of the last step.
  std::int64_t steps = 0;
  std::vector<NamedValue> parameters;
  std::vector<NamedValue> outputs;
  std::vector<double> time;        ///< The saved times. Empty if the study has no `[time]`.
  std::int64_t times_reached = 0;  ///< How many of them the run reached. Later values are NaN.
  /// Every state, then the other stored trajectories. An array has one for each element.
  std::vector<Trajectory> trajectories;
  std::vector<std::string> warnings;
  /// The events that fired, in order: the first `max_listed_occurrences` of each.
  std::vector<Occurrence> events;
  std::vector<std::string> dates;  ///< Of `time`, in ISO 8601, if the study starts on a date.
};

/// A run that fails does not throw: its status reports the failure.
Simulation simulate(const Study& study, const SimulateOptions& options = {});

}  // namespace episweep
