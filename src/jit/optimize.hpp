// The two optimisations that the graph does not make by itself. With them LLVM's optimiser is not
// needed, which saves most of the compile time and leaves the order of operations to the graph.
#pragma once

#include "jit/code.hpp"

namespace episweep::jit {

/// Dead-code elimination: drops the assignments that lead to none of the `named` variables and to
/// no condition.
void drop_dead_assignments(std::vector<Statement>& statements, const Vector& named);

/// Hoisting: moves what is invariant in the main loop to before it.
void hoist_invariants(std::vector<Statement>& statements);

}  // namespace episweep::jit
