// SBML, to and from a study. docs/sbml.md says what becomes of each construct.
//
// A build without libSBML has these functions too. They then say what is missing.
#pragma once

#include "study/io/document.hpp"

namespace episweep::study {

struct Study;

/// The document that the same model would have as a TOML file, with places in the SBML file. Throws
/// a `Diagnostic` for a malformed file, and for anything in it that cannot be simulated.
Value import_sbml(const std::shared_ptr<const Source>& source, Diagnostics& diagnostics);

struct ExportedSbml {
  std::string text;
  std::vector<std::string> warnings;  ///< What was left out or renamed.
};

/// The study's model, before any scenario, as Level 3 Version 2. Throws `InputError` if its
/// mathematics cannot be written.
ExportedSbml export_sbml(const Study& study);

}  // namespace episweep::study
