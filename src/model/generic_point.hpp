#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// Values near the stated ones at which nothing is zero or equal by accident, so that signs there
/// show the model's structure. The infected states are small, and all states are positive.
expr::Values generic_point(const Model& model, double start);

/// `roots` in the limit as `states` fall to zero from above, so that `max(I, 0)` and
/// `if(I > 0, ...)` take the branch that an outbreak takes. `point` is a `generic_point`.
Vector limit_at_zero(const Vector& roots, const Vector& states, const Model& model,
                     const expr::Values& point);

}  // namespace episweep::model
