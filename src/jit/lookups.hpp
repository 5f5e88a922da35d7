// Series, in the one operation on tables that the back ends have.
#pragma once

#include "expr/expr.hpp"

namespace episweep::jit {

/// `roots` with nothing but `lookup`s into their tables, each at an index that is in range whatever
/// a lane holds.
expr::Vector with_plain_lookups(const expr::Vector& roots);

}  // namespace episweep::jit
