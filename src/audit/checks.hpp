// The parts of an audit.
#pragma once

#include "audit/audit.hpp"

namespace episweep::audit {

using Findings = std::vector<Finding>;

/// Positivity, balance, the invariant region and the start.
Findings check_structure(const study::Study& study, const study::Scenario& scenario);

/// The conditions of the next-generation method, and R0 as a threshold.
Findings check_threshold(const study::Study& study, const study::Scenario& scenario,
                         const jit::Target& target);

/// A few names in full, and many by their first and last.
std::string list_states(const model::Model& model, const std::vector<int>& states,
                        std::string_view separator = ", ");

}  // namespace episweep::audit
