// One model's disease-free state at its stated values, with the matrices of R0 there.
#pragma once

#include "model/next_generation.hpp"
#include "solve/engine.hpp"

namespace episweep::audit {

struct DiseaseFree {
  model::NextGeneration parts;
  solve::Cause cause;  ///< Why there is no R0, if there is none.
  double r0;
  /// Every parameter and state, and `t` at the start. States are NaN if there is no such state.
  expr::Values point;
};

/// The model must have `infection`.
DiseaseFree find_disease_free(const model::Model& model, double start, const jit::Target& target);

Eigen::MatrixXd matrix_at(const expr::SparseMatrix& matrix, std::size_t size,
                          const expr::Values& point);

}  // namespace episweep::audit
