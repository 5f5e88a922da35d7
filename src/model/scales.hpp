// How large each state is, for tolerances that suit picomoles as well as people.
#pragma once

#include "model/model.hpp"
#include "model/settings.hpp"

namespace episweep::model {

/// A size that each state reaches at the stated values, but at most 1. It errs on the small side,
/// which costs steps and not accuracy.
std::vector<double> state_scales(const Model& model, TimeSpan span);

/// `State::atol_factor` by the state's symbol, where it is not 1.
expr::Values atol_factors(const Model& model);

}  // namespace episweep::model
