// What `episweep equilibria` prints.
#pragma once

#include "cli/json.hpp"
#include "episweep/types/equilibria.hpp"

namespace episweep::cli {

std::string equilibria_text(const EquilibriumSet& found);
Json equilibria_json(const EquilibriumSet& found);

std::string diagram_text(const BifurcationDiagram& diagram);
std::string diagram_csv(const BifurcationDiagram& diagram);
/// Adds the diagram's keys.
void add_diagram(Json& json, const BifurcationDiagram& diagram);

}  // namespace episweep::cli
