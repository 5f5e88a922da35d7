// What the derivative of a population's total implies, while no state is negative.
#pragma once

#include "model/balance.hpp"
#include "model/signs.hpp"

namespace episweep::model {

struct InvariantRegion {
  enum class Kind {
    unknown,
    constant,
    never_rises,
    bounded,    ///< total' <= m * (bound - total), for some m > 0.
    attracted,  ///< The same, as an equation.
  };
  Kind kind = Kind::unknown;
  Expr bound;  ///< Of parameters.
};

/// One for each population. One that feeds on others, as a reservoir does, is bounded through them.
std::vector<InvariantRegion> invariant_regions(const Model& model,
                                               const std::vector<Population>& populations,
                                               const expr::Region& ranges);

}  // namespace episweep::model
