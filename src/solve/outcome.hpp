// How a run ended.
#pragma once

#include <cstdint>
#include <string>

#include "episweep/types/status.hpp"
#include "model/model.hpp"
#include "model/settings.hpp"

namespace episweep::solve {

/// What happened, more finely than `Status`.
enum class Cause : std::uint8_t {
  none,
  not_finite,
  step_vanished,
  too_many_steps,
  chatter,
  negative_state,
  beyond_series,
  no_disease_free_state,
  no_next_generation,
  endless_events,
  zeno,
  too_many_pending,
  invalid_event_time,
};

/// Of one event at once.
inline constexpr int most_pending_firings = 1024;

Status status_of(Cause cause);

struct Outcome {
  Cause cause = Cause::none;
  model::Method method = model::Method::automatic;  ///< Of the last step; `automatic` if none.
  std::uint32_t steps = 0;                          ///< Tried, so rejected ones too.
  double time = 0;                                  ///< How far the run got.
  int state = -1;                                   ///< The state or event at fault, if known.
  /// A state whose wave grew out of far less than one individual, if there is one.
  int regrown = -1;

  Status status() const { return status_of(cause); }
};

/// What happened and when, as a sentence for the user.
std::string explain(const Outcome& outcome, const model::Model& model);

}  // namespace episweep::solve
