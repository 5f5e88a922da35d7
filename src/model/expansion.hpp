// Rates expanded into sums of products, so that it does not matter how a rate was written.
#pragma once

#include <map>

#include "expr/symbolic/polynomial.hpp"
#include "model/model.hpp"

namespace episweep::model {

using expr::Monomial;

struct GuardedTerm {
  Monomial product;  ///< Of an `Expansion`'s atoms.
  Expr guard = 1;    ///< The term is zero unless this holds.
};

using Terms = std::vector<GuardedTerm>;

/// Unlike `expr::Algebra`, this never cancels a state against a denominator, so the S of
/// beta S I / (S + I) stays in view, and it does not add up like terms.
class Expansion {
 public:
  /// A symbol, a function's value, a denominator, or a sum that is left whole.
  struct Atom {
    Expr formula;
    int state = -1;  ///< Its index, if it is a state and no denominator.
    bool has_state = false;
    bool has_infected = false;
    bool has_time = false;
    bool needs_uninfected = false;  ///< Whether it is zero where all the uninfected states are.
    double value = 0;               ///< At the generic point. Never zero.
  };

  /// The model must outlive this.
  Expansion(const Model& model, double start);

  /// Multiplies out the sums that hold a state, so `(1 - p) * S` is one term.
  Terms terms(Expr e) { return expand(e, false); }
  /// Multiplies out the other sums of such a term too.
  Terms monomials(const GuardedTerm& term);

  const Atom& atom(int index) const { return atoms_[index]; }
  Monomial of_state(int state) { return terms(model_.states[state].symbol).front().product; }
  /// The states among the factors, each as often as it is one.
  std::vector<int> states_in(const Monomial& product) const;
  /// The factors that hold a state, in a fixed order.
  Monomial shape(const Monomial& product) const;
  Expr formula(const GuardedTerm& term) const;
  double value(const Monomial& product) const;
  const expr::Values& point() const { return point_; }

 private:
  const Terms& expand(Expr e, bool fully);
  Terms expand_uncached(Expr e, bool fully);
  Terms expand_sum(Expr e, bool fully);
  Terms reciprocal(Expr e, bool fully);
  /// A factor that would give too many terms stays whole.
  Terms as_factor(Expr e, bool fully, std::size_t room);
  bool is_saturating(Expr sum, const Terms& terms);
  Terms whole(Expr e, int exponent = 1);
  Atom describe(Expr e) const;

  const Model& model_;
  expr::Values point_;
  expr::Values no_uninfected_;
  expr::Values fingerprint_point_;
  std::unordered_map<Expr, int> states_;
  std::vector<bool> is_infected_;
  std::vector<Atom> atoms_;
  std::array<std::unordered_map<Expr, int>, 2> atom_of_;  ///< Numerators, and denominators.
  std::array<std::map<double, int>, 2> sum_of_;           ///< The same by their fingerprints.
  std::array<std::unordered_map<Expr, Terms>, 2> expanded_;
  int depth_ = 0;
};

}  // namespace episweep::model
