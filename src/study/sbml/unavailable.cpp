// Takes the place of this folder's other files in a build without libSBML.
#include <fmt/format.h>

#include "episweep/error.hpp"
#include "study/sbml/sbml.hpp"

namespace episweep::study {
namespace {

constexpr const char* how_to_get_libsbml =
    "install it (Debian: libsbml5-dev), and build episweep again";

}  // namespace

Value import_sbml(const std::shared_ptr<const Source>& source, Diagnostics& /*diagnostics*/) {
  throw Diagnostic({source}, "this build cannot read SBML, since it was made without libSBML",
                   how_to_get_libsbml);
}

ExportedSbml export_sbml(const Study& /*study*/) {
  throw InputError(fmt::format(
      "this build cannot write SBML, since it was made without libSBML; {}", how_to_get_libsbml));
}

}  // namespace episweep::study
