#pragma once

#include "study/sbml/network.hpp"

namespace episweep::study::sbml {

/// The study's model, element by element, with valid identifiers as names and its definitions by
/// name. States are species, whose values are amounts. Adds to `warnings` what it leaves out.
Network network_of(const Study& study, std::vector<std::string>& warnings);

}  // namespace episweep::study::sbml
