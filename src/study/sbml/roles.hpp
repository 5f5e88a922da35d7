// Which of a study's tables each quantity of an SBML model belongs in.
#pragma once

#include "study/sbml/network.hpp"

namespace episweep::study::sbml {

/// Gives each quantity its role, and makes each initial value a formula of the parameters and of
/// other initial values. Throws a `Diagnostic` for formulas that depend on themselves.
void assign_roles(Network& network);

}  // namespace episweep::study::sbml
