// Updates of arrays as loops, whose code is the same for any number of elements.
#pragma once

#include "jit/code.hpp"

namespace episweep::jit {

/// The same work in updates of scalars, `for_each` loops and products. All that can be done between
/// two products, on arrays of one size, is fused into one loop. The result depends on the graph
/// alone, so it rounds alike for every vector width.
std::vector<Statement> lower_arrays(const Update& update);

}  // namespace episweep::jit
