// Where a model's people come from and go to.
#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// A term that enters a state without leaving another.
struct UnmatchedInflow {
  enum class Kind {
    birth,       ///< It has no state in it, or the state that it enters grows by it too.
    infection,   ///< A new infection that adds to the total, though it needs the uninfected.
    eliminated,  ///< A new infection of susceptibles that are written as N - I - R.
    production,  ///< It enters something that is not people, as shedding into water does.
    other,
  };
  Kind kind;
  Expr term;                ///< As it stands in the derivative of the total.
  std::vector<int> enters;  ///< States' indices.
};

/// States that can turn into each other, such as those of one host species.
struct Population {
  std::vector<int> states;
  Expr change;  ///< The derivative of their total.
};

struct Balance {
  Expr change;  ///< The derivative of the total of all states.
  std::vector<Population> populations;
  std::vector<UnmatchedInflow> unmatched_inflows;
  /// The states that only add up a rate, such as that of new cases. They are in no total.
  std::vector<int> counters;
};

/// Signs are those at the stated values and at time `start`. There is no answer if the equations
/// are too large to multiply out.
std::optional<Balance> find_balance(const Model& model, double start);

}  // namespace episweep::model
