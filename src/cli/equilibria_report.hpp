// What `episweep equilibria` prints.
#pragma once

#include "cli/json.hpp"
#include "equilibria/equilibria.hpp"

namespace episweep::cli {

std::string census_text(const model::Model& model, const equilibria::Census& census);
Json census_json(const model::Model& model, const equilibria::Census& census);

/// `name` is that of the varied parameter.
std::string diagram_text(const model::Model& model, const std::string& name,
                         const equilibria::Diagram& diagram);
std::string diagram_csv(const model::Model& model, const std::string& name,
                        const equilibria::Diagram& diagram);
/// Adds the diagram's keys.
void add_diagram(Json& json, const model::Model& model, const std::string& name,
                 const equilibria::Diagram& diagram);

}  // namespace episweep::cli
