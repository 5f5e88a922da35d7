// Expressions as rational functions, which is enough algebra for compartmental models.
#pragma once

#include "expr/symbolic/budget.hpp"
#include "expr/symbolic/polynomial.hpp"
#include "expr/walk.hpp"

namespace episweep::expr {

/// An atom is a symbol, a function's value or a sum that does not factor further. So a fraction
/// in factored form is one monomial. Every function here may throw `Intractable`.
class Algebra {
 public:
  /// Formulas show `variables` after their other factors. Symbols come in the given `order`, or
  /// else as they were written.
  explicit Algebra(const Vector& variables = {}, const Vector& order = {});

  /// The terms of `e` as it is written, each of them factored.
  Polynomial terms(Expr e);
  /// One fraction. Its coefficient is zero if the expression is identically zero.
  Monomial factored(Expr e);
  /// With every sum multiplied out, but for those in denominators.
  Polynomial expanded(const Polynomial& sum);

  /// The factors without variables, with the coefficient, and then those with.
  std::pair<Monomial, Monomial> split(const Monomial& term) const;

  Expr formula(int atom) const { return atoms_[atom].formula; }
  Expr formula(const Monomial& term) const { return product(term, 1); }
  /// With factors that several terms share taken out.
  Expr formula(const Polynomial& sum);
  /// The shortest form that is found.
  Expr simplest(Expr e);

 private:
  struct Atom {
    Expr formula;
    Polynomial sum;                   ///< If it is one: multiplied out, and with no denominator.
    std::vector<Monomial> arguments;  ///< If it is a function's value.
    bool varies = false;
    int rank = 0;  ///< The place of its first symbol in the order.
  };

  Monomial factored(const Polynomial& sum);
  Monomial factored_uncached(Expr e);
  Monomial function_value(Expr e);
  Monomial add_atom(Atom atom);
  /// Divides `sum` by every known sum that goes into it, and returns their product.
  Monomial take_known_factors(Polynomial& sum);
  Expr product(const Monomial& term, Expr bracket) const;
  /// The factor that most terms have, as its first power or its reciprocal, if two or more do.
  std::optional<Monomial> most_shared(const Polynomial& sum) const;
  int rank_of(const Monomial& term) const;
  void spend(std::size_t work);

  Set variables_;
  std::unordered_map<Expr, int> ranks_;
  std::vector<Atom> atoms_;
  std::vector<int> sums_;
  std::vector<int> functions_;
  std::unordered_map<Expr, Monomial> known_;
  std::size_t work_ = 0;
  int depth_ = 0;
};

}  // namespace episweep::expr
