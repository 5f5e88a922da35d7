// Formulas that name each other.
#pragma once

#include "expr/walk.hpp"

namespace episweep::expr {

/// The indices of `formulas`, each after those whose `names` it holds. A formula that is in a
/// cycle, or depends on one, is left out.
std::vector<int> evaluation_order(const Vector& names, const Vector& formulas);

/// From each name to its formula with the others written out, for all that `evaluation_order` has.
Substitution resolve(const Vector& names, const Vector& formulas);

/// The indices along one cycle. It is empty if there is none.
std::vector<int> find_cycle(const Vector& names, const Vector& formulas);

}  // namespace episweep::expr
