// Names and numbers in LaTeX's math mode.
#pragma once

#include <string>
#include <string_view>

namespace episweep::inline support {

/// `alpha1` is \alpha_{1}, and `beta_hv` is \beta_{\mathrm{hv}}.
std::string latex_name(std::string_view name);

/// From digits such as `1.5e-07`.
std::string latex_number(std::string_view digits);

}  // namespace episweep::inline support
