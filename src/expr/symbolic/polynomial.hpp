// Polynomials over numbered atoms. Terms and factors stay in the order in which they were written,
// since formulas made from them are for people to read.
#pragma once

#include <optional>
#include <vector>

namespace episweep::expr {

/// Relative differences between coefficients up to this are taken for round-off.
inline constexpr double coefficient_round_off = 1e-14;

struct Power {
  int atom;
  int exponent;  ///< Not zero, but it may be negative.

  bool operator==(const Power&) const = default;
};

struct Monomial {
  double coefficient = 1;
  std::vector<Power> powers;

  int exponent_of(int atom) const;
};

/// Zero has no terms.
using Polynomial = std::vector<Monomial>;

Monomial operator*(Monomial a, const Monomial& b);
Monomial raised(Monomial base, int exponent);
/// Whether they differ in their coefficients at most.
bool are_alike(const Monomial& a, const Monomial& b);
/// Whether `multiple` has every factor of `divisor`.
bool contains(const Monomial& multiple, const Monomial& divisor);

/// With like terms added up. Those that cancel to round-off are gone.
Polynomial combined(const Polynomial& terms);
Polynomial operator*(const Polynomial& a, const Polynomial& b);
Polynomial operator/(Polynomial a, const Monomial& b);

/// What to take out of a sum so that it has no common factor, no denominator and a positive term.
Monomial common_factor(const Polynomial& sum);
/// The quotient, if there is no remainder. Neither may have a negative exponent.
std::optional<Polynomial> divide(Polynomial dividend, const Polynomial& divisor);

}  // namespace episweep::expr
