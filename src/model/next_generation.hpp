// The parts of the next-generation method, derived from a model's equations
// (van den Driessche and Watmough 2002, doi:10.1016/S0025-5564(02)00108-6).
#pragma once

#include "expr/derivative.hpp"
#include "model/infection_split.hpp"
#include "model/periodic_events.hpp"

namespace episweep::model {

/// The rates of new infections, and of net losses by other routes, per case. Rows and columns
/// follow `NextGeneration::infected`, and entries come row by row.
struct Matrices {
  expr::SparseMatrix f;
  expr::SparseMatrix v;
};

/// With an `r0.period` all of these keep `t`. Without, only `current` does, and the others have the
/// rates of the start time.
struct NextGeneration {
  std::vector<int> infected;    ///< States' indices, in the order of `[r0]`.
  std::vector<int> uninfected;  ///< The other states.
  Vector new_infections;        ///< For each infected state.
  std::vector<Ambiguity> ambiguities;
  std::set<int> entered_from_nowhere;  ///< As in `InfectionSplit`.
  /// Where nobody is infected, so of parameters and uninfected states.
  Matrices invasion;
  /// In any population: the infected states change at the rate (F - V) times themselves.
  Matrices current;
  /// For each uninfected state, its derivative where nobody is infected.
  Vector disease_free_rates;
  /// Where that system starts: the initial values, with the infected counted as susceptible.
  Vector disease_free_start;
  /// Whether time, or one of `events`, acts on F, V or the uninfected states that they depend on.
  bool depends_on_time = false;
  PeriodicEvents events;
};

/// The model must have `infection`.
NextGeneration next_generation(const Model& model, double start);

/// The places among `states` of those that `roots` depend on, directly or through their `rates`.
std::vector<int> states_needed_by(const Vector& roots, const Vector& states, const Vector& rates);

}  // namespace episweep::model
