// An SBML file as libSBML's objects.
#pragma once

#include <sbml/SBMLTypes.h>

#include "study/io/diagnostics.hpp"

namespace episweep::study::sbml {

#ifdef LIBSBML_USE_CPP_NAMESPACE
#define EPISWEEP_LIBSBML ::libsbml
#else
#define EPISWEEP_LIBSBML
#endif
// libSBML's plain names, such as Event and Parameter, would be hidden by ours.
using SbmlModel = EPISWEEP_LIBSBML::Model;
using SbmlEvent = EPISWEEP_LIBSBML::Event;
using SbmlParameter = EPISWEEP_LIBSBML::Parameter;
using SbmlReaction = EPISWEEP_LIBSBML::Reaction;
using SbmlSpecies = EPISWEEP_LIBSBML::Species;
LIBSBML_CPP_NAMESPACE_USE

struct SbmlFile {
  std::shared_ptr<const Source> source;
  std::unique_ptr<SBMLDocument> document;

  Place place_of(const SBase& element) const;
  /// Throws a `Diagnostic` for the first error in libSBML's log that could affect the mathematics.
  void require_no_errors() const;
};

/// Of Level 2 or 3. Throws a `Diagnostic` if it is malformed, or needs a package other than `comp`.
SbmlFile read_sbml_file(const std::shared_ptr<const Source>& source);

/// The elements of one of libSBML's lists.
template <class Element>
std::vector<const Element*> all_of(const ListOf* list) {
  std::vector<const Element*> elements;
  for (unsigned i = 0; i < list->size(); ++i)
    elements.push_back(static_cast<const Element*>(list->get(i)));
  return elements;
}

}  // namespace episweep::study::sbml
