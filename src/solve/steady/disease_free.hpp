// The equations whose long-term state is the disease-free one.
#pragma once

#include "model/next_generation.hpp"
#include "solve/steady/dynamics.hpp"

namespace episweep::solve {

/// Which of the uninfected states to follow.
enum class Extent {
  for_r0,            ///< Those that F and V depend on.
  without_counters,  ///< And all that any rate depends on.
  all,
};

struct DiseaseFreeSystem {
  DiseaseFreeSystem(const model::Model& model, const model::NextGeneration& parts, Extent extent,
                    double start);

  std::vector<int> states;  ///< The model's indices of the states of `dynamics`.
  Dynamics dynamics;
  /// Whether only the states' shares matter to R0, while their total may grow or shrink.
  /// `dynamics` then follows those shares, of a total that stays as it starts.
  bool follows_shares = false;
  /// The same, to fall back on if `dynamics` has no equilibrium. It may have one more state.
  std::optional<Dynamics> unbounded;
};

}  // namespace episweep::solve
