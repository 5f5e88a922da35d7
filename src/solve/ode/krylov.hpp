// The linear systems of the stiff method, for states that are arrays.
#pragma once

#include "jit/code.hpp"
#include "solve/ode/stepper.hpp"

namespace episweep::solve {

/// In which an error of 1 is the tolerance.
using InnerProduct = std::function<Expr(const Vector&, const Vector&)>;

/// Solves with `shift * I` less the Jacobian by BiCGSTAB (van der Vorst 1992, doi:10.1137/0913035),
/// in the lanes `where`. It needs only products with the Jacobian, which cost as much as the rates.
/// The preconditioner is the exact LU of what happens within each stratum.
LinearSolver krylov_solver(jit::Code& code, const Rhs& rhs, Expr shift, const InnerProduct& inner,
                           Expr where);

}  // namespace episweep::solve
