// From a graph with arrays to the same formulas for each element.
#pragma once

#include <functional>

#include "expr/array.hpp"

namespace episweep::expr {

/// What stands for an element of a symbol.
using ElementName = std::function<Expr(const Expr& symbol, int i)>;

/// `sizes[k]` scalar formulas for each of the roots, one after the other.
Vector written_out(const Vector& roots, const std::vector<int>& sizes,
                   const ElementName& name = element);
/// The same for scalar roots.
Vector written_out(const Vector& roots, const ElementName& name = element);

/// About how many operations that gives, and how many it takes to evaluate the roots.
double written_out_length(const Vector& roots);

std::vector<int> sizes_of(const Vector& arrays);

}  // namespace episweep::expr
