// The parts of the next-generation method for a model with strata, in array form.
#pragma once

#include <variant>

#include "model/model.hpp"

namespace episweep::model {

/// All have the rates of the start time.
struct ArrayInfection {
  Vector infected;        ///< Their symbols.
  Vector new_infections;  ///< For each of them,
  Vector transitions;     ///< and the rest of its rate.

  Vector uninfected;  ///< Those that the above depend on, directly or not.
  Vector start;       ///< Their values with the infected counted as susceptible, or as stated.
  Vector disease_free_rates;
};

/// It takes only terms whose role is plain, and gives them the role that they would have in the
/// model written out. Otherwise it says, as a clause, what the study would have to state.
std::variant<ArrayInfection, std::string> array_infection(const Model& model, double start);

}  // namespace episweep::model
