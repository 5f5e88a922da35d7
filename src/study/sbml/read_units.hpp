// SBML's units as words. They are labels, and are never converted.
#pragma once

#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

// Each is empty if the file does not say.

/// For the value of an attribute such as `units`.
std::string unit_named(const SbmlModel& model, const std::string& id);
std::string time_unit_of(const SbmlModel& model);
std::string size_unit_of(const SbmlModel& model, const Compartment& compartment);
std::string amount_unit_of(const SbmlModel& model, const SbmlSpecies& species);
std::string unit_quotient(const std::string& above, const std::string& below);

}  // namespace episweep::study::sbml
