// The disease-free state and R0 in closed form. Each is given only if it agrees with the engine.
#pragma once

#include "audit/disease_free.hpp"

namespace episweep::audit {

/// A formula of parameters for each uninfected state that can be solved for.
expr::Substitution disease_free_formulas(const DiseaseFree& found);

/// From formulas for F and V. There is one if the next-generation matrix, among the states that
/// infections enter, has rank one, is triangular or 2 by 2, or passes between hosts and vectors.
/// Its symbols come in the given `order`.
std::optional<expr::Expr> r0_formula(const expr::SparseMatrix& f, const expr::SparseMatrix& v,
                                     const DiseaseFree& found, const expr::Vector& order);

}  // namespace episweep::audit
