// From reactions between species to differential equations.
#pragma once

#include "study/sbml/network.hpp"

namespace episweep::study::sbml {

/// Turns the reactions into flows and rates, and gives each derivative its formula.
///
/// Reactions and events conserve amounts. So in a compartment that changes size, a species gets a
/// new quantity for its amount, and its concentration becomes a rule.
void derive_kinetics(Network& network);

}  // namespace episweep::study::sbml
