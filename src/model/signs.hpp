// Proofs that an expression is never negative.
#pragma once

#include "expr/interval.hpp"
#include "model/model.hpp"

namespace episweep::model {

/// Every state from zero up, the parameters at their stated values, and `t` within `time`.
expr::Region stated_ranges(const Model& model, expr::Interval time);

/// False means only that no proof was found.
bool is_shown_nonnegative(Expr e, const Vector& states, const expr::Region& ranges);

}  // namespace episweep::model
