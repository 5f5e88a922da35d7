// Formulas for pasting into a paper. They need the amsmath package.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

std::string to_latex(Expr e);

/// `alpha1` is \alpha_{1}, and `beta_hv` is \beta_{\mathrm{hv}}.
std::string latex_name(std::string_view name);

/// From digits such as `1.5e-07`.
std::string latex_number(std::string_view digits);

}  // namespace episweep::expr
