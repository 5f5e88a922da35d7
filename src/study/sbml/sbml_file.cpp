#include "study/sbml/sbml_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/text.hpp"
#include "study/sbml/screen_xml.hpp"

namespace episweep::study::sbml {
namespace {

Place place_of_line(const std::shared_ptr<const Source>& source, unsigned line, unsigned column) {
  // libSBML's column is the end of a tag, which helps only in a file without line breaks.
  constexpr unsigned longest_usual_line = 300;
  return {source, static_cast<int>(std::max(line, 1U)),
          static_cast<int>(column > longest_usual_line ? column : 1)};
}

/// Errors in labels, in units, which are never computed with, and in packages for drawing.
bool is_harmless(const SBMLError& error) {
  constexpr std::array ids{
      InvalidMetaidSyntax,      InvalidSBOTermSyntax,       InvalidUnitIdSyntax,
      InvalidUnitKind,          EmptyListElement,           EmptyListOfUnits,
      EmptyListInReaction,      EmptyListInKineticLaw,      IncorrectOrderInModel,
      IncorrectOrderInReaction, IncorrectOrderInKineticLaw, IncorrectOrderInEvent,
      MissingEventAssignment,   AllowedAttributesOnUnit,    CelsiusNoLongerValid,
      OffsetNoLongerValid,      MissingAnnotationNamespace, DuplicateAnnotationNamespaces,
      MultipleAnnotations};
  // libSBML counts some of those among the core's, and only the message names the package.
  constexpr std::array drawing{"package 'layout", "package 'render", "listOfLayouts",
                               "Package layout", "Package render"};
  const auto is_named = [&](const char* words) {
    return error.getMessage().find(words) != std::string::npos;
  };
  const std::string& package = error.getPackage();
  return error.getSeverity() < LIBSBML_SEV_ERROR || std::ranges::any_of(drawing, is_named) ||
         (!package.empty() && package != "core" && package != "comp") ||
         std::ranges::count(ids, static_cast<SBMLErrorCode_t>(error.getErrorId())) > 0;
}

/// libSBML gives the general rule first, then a reference, and then what is wrong here.
std::string cause_of(const SBMLError& error) {
  std::string_view message = trim(error.getMessage());
  while (message.ends_with('\n')) message.remove_suffix(1);
  const std::string_view last = trim(message.substr(message.rfind('\n') + 1));
  const std::string_view general = message.substr(0, message.find('\n'));
  return std::string(last.starts_with("Reference:") ? general : last);
}

void refuse_required_packages(const SbmlFile& file) {
  constexpr std::string_view stem = "http://www.sbml.org/sbml/level3/version";
  SBMLDocument& document = *file.document;
  const XMLNamespaces* spaces = document.getNamespaces();
  for (int i = 0; spaces != nullptr && i < spaces->getLength(); ++i) {
    const std::string uri = spaces->getURI(i);
    std::string package = spaces->getPrefix(i);
    if (uri.starts_with(stem)) {
      package = uri.substr(uri.find('/', stem.size()) + 1);
      package = package.substr(0, package.find('/'));
    }
    if (package == "core" || package == "comp" || document.getLevel() < 3) continue;
    // Flux balance is never marked as required, but without rates there is nothing else to go by.
    const SbmlModel* model = document.getModel();
    const bool balances_fluxes =
        package == "fbc" && model != nullptr &&
        !std::ranges::all_of(all_of<SbmlReaction>(model->getListOfReactions()),
                             &SbmlReaction::isSetKineticLaw);
    if (!balances_fluxes && !document.getPackageRequired(uri)) continue;
    throw Diagnostic(file.place_of(document),
                     fmt::format("the SBML package '{}' is not supported", package),
                     balances_fluxes ? "this model is for flux balance, and lacks kinetic laws"
                                     : "the file requires it, and only 'comp' can be read");
  }
}

}  // namespace

Place SbmlFile::place_of(const SBase& element) const {
  return place_of_line(source, element.getLine(), element.getColumn());
}

void SbmlFile::require_no_errors() const {
  for (unsigned i = 0; i < document->getNumErrors(); ++i) {
    const SBMLError& error = *document->getError(i);
    if (is_harmless(error)) continue;
    throw Diagnostic(place_of_line(source, error.getLine(), error.getColumn()),
                     fmt::format("{}: {}", error.getShortMessage(), cause_of(error)));
  }
}

SbmlFile read_sbml_file(const std::shared_ptr<const Source>& source) {
  SbmlFile file{source,
                std::unique_ptr<SBMLDocument>(readSBMLFromString(screen_xml(source).c_str()))};
  refuse_required_packages(file);
  file.require_no_errors();
  if (file.document->getLevel() == 1 && !file.document->setLevelAndVersion(2, 4, false)) {
    throw Diagnostic(file.place_of(*file.document), "this model of SBML Level 1 cannot be read",
                     "save it as Level 2 or 3");
  }
  return file;
}

}  // namespace episweep::study::sbml
