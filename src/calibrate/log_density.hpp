// The logarithm of each observation model's density, as a graph that can be differentiated.
#pragma once

#include <optional>

#include "expr/expr.hpp"
#include "sample/observation_model.hpp"

namespace episweep::calibrate {

/// The part that the data alone decide, which need not be computed in every run. For a binomial
/// model, `trials` is given if it comes with the data.
double log_density_constant(sample::ObservationModel model, double value,
                            std::optional<double> trials);

/// The rest. It is NaN or minus infinity where the arguments cannot produce `value`.
expr::Expr log_density(sample::ObservationModel model, expr::Expr value,
                       const expr::Vector& arguments, bool are_trials_given);

}  // namespace episweep::calibrate
