#pragma once

#include "study/sbml/network.hpp"
#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

/// The file's model, which has no submodels. Throws a `Diagnostic` for what is not supported, and
/// for what breaks a rule of SBML on which its meaning rests.
Network read_network(const SbmlFile& file, Diagnostics& diagnostics);

}  // namespace episweep::study::sbml
