#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// The same formulas, arranged for many evaluations in which only `varying` changes: sums of
/// (steady coefficient) * (varying factor), with like terms collected and no division by anything
/// steady. Nothing is multiplied out, so no new cancellation arises.
Vector regroup(const Vector& roots, const Vector& varying);

}  // namespace episweep::expr
