// `initial(S)`, by which a formula follows the initial value of a state, whatever sets it.
#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// Stands for a state's initial value until the study is read.
Expr initial_symbol(std::string_view state);

/// For each state whose initial value does not depend on itself: from its `initial_symbol` to that
/// value, as a formula of the parameters alone.
expr::Substitution resolved_initial_values(const Model& model);

}  // namespace episweep::model
