// Formulas for pasting into a paper. They need the amsmath package.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

std::string to_latex(Expr e);

}  // namespace episweep::expr
