#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

/// The expression in the language of study files, with no more brackets than it needs.
std::string to_string(Expr e);

}  // namespace episweep::expr
