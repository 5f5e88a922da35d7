#pragma once

#include "model/model.hpp"

namespace episweep::model {

/// A state that `r0.infected` leaves out, although it gives rise to cases in `feeds`.
struct Omission {
  int state;
  int feeds;
};

/// Adds the latent stages, reservoirs and relapsing classes that the list lacks, and returns them.
/// A state that is occupied without any infection is never added: the cases that it causes are
/// imports. The model must have `infection`.
std::vector<Omission> complete_infected(Model& model, double start);

}  // namespace episweep::model
