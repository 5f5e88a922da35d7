// The terms of a model's equations, each ascribed to the infected state that causes it.
#pragma once

#include "model/expansion.hpp"

namespace episweep::model {

/// One monomial in the derivative of the state `row`.
struct RateTerm : GuardedTerm {
  enum class Role { undecided, infection, transition };

  int row;
  /// The infected states among its factors: one, unless it vanishes at the disease-free state
  /// even per case.
  std::vector<int> infected;
  int column;  ///< The one of them that causes it.
  Role role = Role::undecided;
  int written;  ///< Its place in `RateTerms::written`.
  /// Away from the disease-free state the term is multiplied by this.
  Expr weight = 1;
  double value;  ///< At the generic point.

  bool is_linear() const { return infected.size() == 1; }
  bool is_gain() const { return !(value < 0); }
};

using TermRow = std::vector<RateTerm>;

/// Terms with no infected factor play no part in F or V, and are left out.
class RateTerms {
 public:
  /// A term as it was typed, with its sums of parameters whole.
  struct Written : GuardedTerm {
    std::size_t monomials;
  };

  RateTerms(const Model& model, double start);

  /// Adds the terms of `rate`, which is part of the derivative of the state `row`. Only those that
  /// are multiplied out `fully` can be matched with others.
  void add(TermRow& terms, int row, Expr rate, RateTerm::Role role, bool fully);

  /// The term without the factor `state`.
  Monomial per(const Monomial& product, int state);
  /// The sum of some terms, each per case in its column if that is asked for. Those that make up
  /// a whole written term appear as it was typed.
  Expr sum(const std::vector<const RateTerm*>& terms, bool per_case, bool weighted);

  Expansion expansion;
  std::vector<Written> written;

 private:
  void add_written(TermRow& terms, const RateTerm& kind, const GuardedTerm& term, bool fully);
  void add_linearised(TermRow& terms, RateTerm kind, Expr term, bool fully);
  std::vector<int> infected_in(const Monomial& product) const;

  const Model& model_;
  std::vector<bool> is_infected_;
};

/// Removes the pairs of terms that add up to zero.
void cancel_opposites(TermRow& terms);

}  // namespace episweep::model
