// One model's disease-free state at its stated values, with the matrices of R0 there.
#pragma once

#include "model/next_generation.hpp"
#include "solve/steady/threshold_guard.hpp"

namespace episweep::audit {

struct DiseaseFree {
  model::NextGeneration parts;
  solve::Cause cause;  ///< Why there is no R0, if there is none.
  solve::ThresholdTest test;
  /// Every parameter and state, and `t` at the start. A state that never settles is NaN.
  expr::Values point;
  bool are_shares;   ///< As in `solve::DiseaseFreeStates`.
  bool is_periodic;  ///< Whether R0 is the periodic one.
  /// The widest system whose states all have a value.
  solve::DiseaseFreeSystem system;
};

/// For the model of `reproduction`, which must not work on arrays.
DiseaseFree find_disease_free(const solve::ReproductionNumber& reproduction, double start,
                              const jit::Target& target);

Eigen::MatrixXd matrix_at(const expr::SparseMatrix& matrix, std::size_t size,
                          const expr::Values& point);

}  // namespace episweep::audit
