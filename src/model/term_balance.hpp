// The terms of a model's equations, multiplied out and sorted by their states, for the balance.
#pragma once

#include "expr/symbolic/algebra.hpp"
#include "model/model.hpp"

namespace episweep::model {

/// Flows between states balance by their nature, and are left out. A term's shape is its product
/// of states, and its rate is the rest. Every function may throw `expr::Intractable`.
class TermBalance {
 public:
  struct Entry {
    int state;
    expr::Monomial term;
  };

  /// Signs are those at the stated values and at time `start`. The model must outlive this.
  TermBalance(const Model& model, double start);

  const Model& model() const { return model_; }
  const Vector& states() const { return states_; }
  const expr::Polynomial& terms(int state) const { return terms_[state]; }
  /// The derivative of the total of all states.
  const expr::Polynomial& total() const { return total_; }
  /// All terms that have the shape of this one, which some state must have.
  const std::vector<Entry>& like(const expr::Monomial& term) const {
    return entries_.at(shape_of(term));
  }
  /// Leaves a state's terms out from now on.
  void close(int state);

  expr::Polynomial multiplied_out(Expr rate);
  Expr formula(const expr::Polynomial& sum) { return algebra_.formula(sum); }
  Expr shape_of(const expr::Monomial& term) const;
  expr::Monomial rate_of(const expr::Monomial& term) const { return algebra_.split(term).first; }
  /// The states among its factors, without its denominators.
  Vector factors_of(const expr::Monomial& term) const;

  /// If the term is zero at the stated values, its written sign decides.
  bool is_gain(const expr::Monomial& term) const;
  /// Whether `gain` is all of `loss`, or a part.
  bool is_share(const expr::Monomial& gain, const expr::Monomial& loss) const;
  /// Of terms of one shape. Zero if they cancel at the stated values, as shares of 1 do.
  double net_rate(const expr::Polynomial& alike) const;
  /// Whether `term` is zero without these states, and is not so with them.
  bool needs(const expr::Monomial& term, const std::vector<int>& states) const;

 private:
  void add_up();
  double value_of(const expr::Monomial& term) const;

  const Model& model_;
  Vector states_;
  expr::Algebra algebra_;
  expr::Values point_;
  std::vector<expr::Polynomial> terms_;
  std::unordered_map<Expr, std::vector<Entry>> entries_;  ///< By shape.
  expr::Polynomial total_;
};

}  // namespace episweep::model
