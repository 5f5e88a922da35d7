#pragma once

#include "study/sbml/network.hpp"

namespace episweep::study::sbml {

/// Moves parts of formulas to rules of their own, until all are short and shallow enough to write
/// as text, where a shared node is repeated at each use.
void split_long_formulas(Network& network);

}  // namespace episweep::study::sbml
