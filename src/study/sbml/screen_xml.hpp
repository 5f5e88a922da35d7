// What libSBML is allowed to see of a file.
#pragma once

#include "study/io/diagnostics.hpp"

namespace episweep::study::sbml {

/// The text with the same lines, declared as the UTF-8 that it now is, and with no document type,
/// so that the XML parser has nothing to fetch or expand. Notes and annotations, which take most of
/// the time to read and have most of the harmless errors, are blank except in functions.
/// Throws a `Diagnostic` for entities, tags that do not match, and input past the limits.
std::string screen_xml(const std::shared_ptr<const Source>& source);

}  // namespace episweep::study::sbml
