#pragma once

#include "expr/expr.hpp"
#include "jit/target.hpp"

namespace episweep::jit {

/// SLEEF's function for `op` on the target's vectors, good to one unit in the last place. These are
/// its deterministic variants: all CPUs with FMA give the same bits, and so do all without.
const void* vector_function(expr::Op op, const Target& target);

/// Whether there are such functions of four doubles for a CPU that has AVX but no FMA.
bool has_math_for_plain_avx();

}  // namespace episweep::jit
