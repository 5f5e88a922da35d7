// The package `comp`: a model made of other models.
#pragma once

#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

/// Writes the submodels into the file's model, where `S` of the submodel `cell` is `cell__S`. Other
/// files are read only from this one's folder, or below it.
void flatten_submodels(SbmlFile& file);

}  // namespace episweep::study::sbml
