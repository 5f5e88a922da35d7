// The parts of an audit.
#pragma once

#include "audit/audit.hpp"
#include "audit/disease_free.hpp"
#include "expr/interval.hpp"

namespace episweep::audit {

using Findings = std::vector<Finding>;

/// Positivity, balance, the invariant region and the start.
Findings check_structure(const study::Study& study, const study::Scenario& scenario);

/// For a model without strata, whose total is that of the `counted` states.
Findings check_events(const model::Model& model, const expr::Vector& counted,
                      const expr::Region& stated);
/// What the event adds to the sum of `states`.
expr::Expr change_of_total(const model::Event& event, const expr::Vector& states);

/// The conditions of the next-generation method, and R0 as a threshold.
Findings check_threshold(const study::Study& study, const study::Scenario& scenario,
                         const jit::Target& target);

/// The choices that were made where the model leaves R0 open, a sentence or two each.
std::vector<std::string> notes_on_r0(const model::Model& model, const DiseaseFree& found);

/// A few names in full, and many by their first and last.
std::string list_states(const model::Model& model, const std::vector<int>& states,
                        std::string_view separator = ", ");

}  // namespace episweep::audit
