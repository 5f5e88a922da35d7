// The integral of a rate over the window that ends now.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// Of `rate` over the last `width`, or since the start if that is later. Only a run can compute it,
/// so it must be replaced before a formula is differentiated or compiled. Its last operand is the
/// time, which keeps that of a constant rate from being folded.
inline Expr incidence(Expr rate, Expr width) { return make(Op::incidence, rate, width, time()); }

/// The nodes of this kind under `roots`.
Vector incidences_in(const Vector& roots);
inline bool has_incidence(Expr e) { return !incidences_in({e}).empty(); }

/// `e` with `change(rate, width)` in the place of each incidence.
Expr replace_incidences(Expr e, const std::function<Expr(Expr rate, Expr width)>& change);

/// `e` as it would be if every rate had always been what it is now.
Expr with_constant_rates(Expr e);

}  // namespace episweep::expr
