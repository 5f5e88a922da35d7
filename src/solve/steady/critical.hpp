#pragma once

#include "solve/steady/reproduction.hpp"

namespace episweep::solve {

/// For each row, the value of one parameter nearest its own at which R0 = 1, or NaN. It has the
/// sign of its own value, and is positive if that is zero. `r0` is R0 at the rows as they are.
Eigen::VectorXd critical_values(const ReproductionNumber& reproduction, const Table& parameters,
                                const Eigen::VectorXd& r0, int parameter,
                                const std::atomic<bool>* stop);

/// The gradient of those values, by the implicit function theorem.
Table critical_gradient(const ReproductionNumber& reproduction, Table parameters,
                        const Eigen::VectorXd& critical, int parameter,
                        const std::atomic<bool>* stop);

}  // namespace episweep::solve
