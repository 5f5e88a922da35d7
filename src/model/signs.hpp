// Proofs that an expression is never negative.
#pragma once

#include "expr/range.hpp"
#include "model/model.hpp"

namespace episweep::model {

/// Every state from zero up, the parameters at their stated values, and `t` within `time`.
expr::Ranges stated_ranges(const Model& model, expr::Range time);

/// False means only that no proof was found.
bool is_shown_nonnegative(Expr e, const Vector& states, const expr::Ranges& ranges);

}  // namespace episweep::model
