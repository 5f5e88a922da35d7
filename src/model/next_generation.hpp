// The parts of the next-generation method, derived from a model's equations
// (van den Driessche and Watmough 2002, doi:10.1016/S0025-5564(02)00108-6).
#pragma once

#include "expr/derivative.hpp"
#include "model/model.hpp"

namespace episweep::model {

/// All with the parameters as they are at the start time.
struct NextGeneration {
  std::vector<int> infected;    ///< States' indices, in the order of `[r0]`.
  std::vector<int> uninfected;  ///< The other states.
  /// For each infected state, the terms that count as new infections.
  std::vector<Vector> new_infections;
  /// The Jacobians of new infections, and of net losses by other routes, where nobody is
  /// infected. Rows and columns follow `infected`; entries are of parameters and uninfected states.
  expr::SparseMatrix f;
  expr::SparseMatrix v;
  /// For each uninfected state, its derivative where nobody is infected. Zero if `disease_free`
  /// gives the state.
  Vector disease_free_rates;
  /// Where that system starts: the initial values, with the infected counted as susceptible.
  Vector disease_free_start;
};

/// For each infected state, the terms that count as new infections. The model must have
/// `infection`, as for `next_generation`.
std::vector<Vector> new_infection_terms(const Model& model);

NextGeneration next_generation(const Model& model, double start);

}  // namespace episweep::model
