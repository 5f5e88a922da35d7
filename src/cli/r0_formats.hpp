// The three ways in which `r0` prints a derivation.
#pragma once

#include "cli/json.hpp"
#include "episweep/types/derivation.hpp"

namespace episweep::cli {

std::string derivation_as_text(const Derivation& derivation);
std::string indexed_as_text(const IndexedForm& form);
std::string derivation_as_latex(const Derivation& derivation);
Json derivation_as_json(const Derivation& derivation);

/// With its sign and four decimals; `-` for NaN.
std::string format_index(double index);
/// With its sign and no `%`. It has enough digits that a smaller fall is not rounded to -100.
std::string format_change(double percent);

}  // namespace episweep::cli
