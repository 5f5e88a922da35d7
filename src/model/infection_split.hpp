// Decides which terms of a model are new infections, from what they do and not from how they are
// written. docs/r0.md gives the rules.
#pragma once

#include <set>

#include "model/rate_terms.hpp"

namespace episweep::model {

/// A term that the equations allow to be read as a new infection, or as a transition.
struct Ambiguity {
  int state;
  Expr term;
  bool is_infection;  ///< The reading that was taken.
};

struct InfectionSplit {
  /// The model must have `infection`, and outlive this.
  InfectionSplit(const Model& model, double start);

  RateTerms terms;
  std::vector<TermRow> rows;  ///< For each state. In an infected one, every term has its role.
  /// From and to, for each way by which people move into an infected state.
  std::set<std::pair<int, int>> moves;
  /// The states that are entered by susceptibles who have no state of their own.
  std::set<int> entered_from_nowhere;
  std::vector<Ambiguity> ambiguities;
};

}  // namespace episweep::model
