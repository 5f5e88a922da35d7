// Whether a state can be driven below zero. None can if each one's derivative is at least zero
// wherever that state is zero and no other is negative.
#pragma once

#include "model/signs.hpp"

namespace episweep::model {

/// A point at which a state is zero and falling.
struct Counterexample {
  expr::Values point;
  double slope;
  Vector terms;  ///< Those of the derivative that are negative there.
  /// Whether no population is larger there than at the start. If one is, as in a model that
  /// writes R as N - S - I, the point may be out of any run's reach.
  bool within_start;
};

/// A state for which there is no proof.
struct Unproved {
  int state;
  std::optional<Counterexample> counterexample;
};

/// Each of `populations` is a set of states that can turn into each other.
std::vector<Unproved> check_positivity(const Model& model, const expr::Region& ranges,
                                       const std::vector<std::vector<int>>& populations);

}  // namespace episweep::model
