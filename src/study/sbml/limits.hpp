// How large an SBML file may be. docs/sbml.md lists these.
#pragma once

namespace episweep::study::sbml {

/// libSBML recurses over both, since it keeps a long sum as a deep tree.
inline constexpr int max_xml_nesting = 1'000;
inline constexpr int max_formula_elements = 20'000;

/// These hold once each call of a function is written out.
inline constexpr int max_expanded_nesting = 2'000;
inline constexpr int max_expanded_terms = 2'000'000;

/// These hold once each submodel is written out. libSBML's time grows with the square of the parts.
inline constexpr int max_submodel_nesting = 16;
inline constexpr int max_submodels = 500;
inline constexpr int max_composed_elements = 20'000;

}  // namespace episweep::study::sbml
