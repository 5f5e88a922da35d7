// F V⁻¹ and the effective reproduction number, as graphs.
#pragma once

#include "model/next_generation.hpp"

namespace episweep::solve {

/// F V⁻¹ among the states that new infections enter. The other rows are zero, so this has the same
/// spectral radius (Diekmann et al. 2010, doi:10.1098/rsif.2009.0386).
struct NextGenerationMatrix {
  NextGenerationMatrix(model::Matrices matrices, const model::Infection& infection);

  int size = 0;
  expr::Vector entries;  ///< By columns.
  expr::Expr dies_out;   ///< Whether the infected do so without new infections.
};

/// Whether F has no negative entry, and V no positive one off its diagonal.
expr::Expr has_right_signs(const model::Matrices& matrices);

/// A state that was added for a relapse whose rate is zero may be one that nobody leaves. It is
/// then a dead end, and gets a way out, which makes V regular without changing R0.
model::Matrices without_dead_ends(model::Matrices matrices, const model::Infection& infection);

/// Rt, as a function of the states, `t` and the parameters. Throws `InputError` if that would be
/// too large.
expr::Expr effective_reproduction_number(const model::Model& model,
                                         const model::NextGeneration& parts);

}  // namespace episweep::solve
