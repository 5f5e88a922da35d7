// R0 at a disease-free state that is known.
#pragma once

#include <atomic>
#include <functional>

#include "model/next_generation.hpp"
#include "solve/steady/dynamics.hpp"
#include "solve/table.hpp"

namespace episweep::solve {

struct R0AtState {
  Eigen::VectorXd r0;  ///< NaN unless F has no negative entry and V is an M-matrix.
  Table gradient;      ///< By the parameters and then the states, if asked for.
};

using R0Method = std::function<R0AtState(const Table& parameters, const Table& states,
                                         bool with_gradient, const std::atomic<bool>* stop)>;

/// The spectral radius of F V⁻¹, or with `r0.period` the periodic R0. The states are those of
/// `disease_free`.
R0Method r0_method(const model::Model& model, const model::NextGeneration& parts,
                   const Dynamics& disease_free, const Effort& effort);

}  // namespace episweep::solve
