// What an SBML model leaves to the study that uses it.
#pragma once

#include "study/io/document.hpp"

namespace episweep::study {

/// Takes the document with all its layers, of which `study` is the first. Throws a `Diagnostic` for
/// a value that neither the model nor the study gives.
void complete_imported_model(Value& document, const std::shared_ptr<const Source>& study,
                             Diagnostics& diagnostics);

}  // namespace episweep::study
