#pragma once

#include "solve/steady/dynamics.hpp"

namespace episweep::solve {

/// Whether time has yet to act on the rates, as a function of `t`, the states and the parameters:
/// a switch is still to come, or a periodic term is in force. A system can seem at rest meanwhile.
expr::Expr is_still_forced(const Dynamics& dynamics);

}  // namespace episweep::solve
