#include "expr/overflow.hpp"

#include <cmath>
#include <numbers>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

/// Stands in for a base or a divisor of zero. Its square and their reciprocals are still numbers.
constexpr double tiny = 1e-100;
/// A constant power up to this overflows only for a base that no model has.
constexpr double highest_plain_power = 8;

/// A formula as it is to be computed, and the same as mantissa * exp(exponent).
struct Factored {
  Expr plain;
  Expr mantissa;
  Expr exponent;  ///< Zero if the formula has nothing that could overflow.
  /// `plain`, with its divisors kept from zero, for use within a further divisor.
  Expr as_divisor;
  bool has_exponential = false;

  bool is_scaled() const { return !exponent.is(0); }
  Expr value() const { return mantissa * exp(exponent); }
  Expr mantissa_for(Expr other) const {
    return other == exponent ? mantissa : mantissa * exp(exponent - other);
  }
};

Factored unscaled(Expr e) { return {e, e, 0, e}; }

Factored factored_power(Expr base, Expr power) {
  if (base.op() == Op::div) {
    const Factored above = factored_power(base.operand(0), power);
    const Factored below = factored_power(base.operand(1) + tiny, power);
    // The signs stay together, since the quotient of two negative numbers has every power.
    const Expr sign = base.operand(0) / (base.operand(1) + tiny);
    return {{}, pow(sign / max(abs(sign), tiny), power), above.exponent - below.exponent, {}};
  }
  const Expr size = max(abs(base), tiny);
  return {{}, pow(base / size, power), power * log(size), {}};
}

Factored factored(Expr node, const std::array<Factored, 3>& operands) {
  const auto& [a, b, c] = operands;
  if (arity(node.op()) == 0) return unscaled(node);
  const Op op = node.op();
  const Expr plain = make(op, a.plain, b.plain, c.plain);
  const bool is_arithmetic = op == Op::add || op == Op::sub || op == Op::mul || op == Op::neg;
  const Expr as_divisor = is_arithmetic ? make(op, a.as_divisor, b.as_divisor) : plain;
  const auto scaled = [&](Expr mantissa, Expr exponent, bool is_at_risk) {
    const Expr value = is_at_risk ? Factored{{}, mantissa, exponent, {}}.value() : plain;
    return Factored{value, mantissa, exponent, is_at_risk ? value : as_divisor,
                    op == Op::exp || a.has_exponential || b.has_exponential};
  };

  if (op == Op::exp && !plain.is_constant()) return scaled(1, a.plain, false);
  if (op == Op::pow && !plain.is_constant()) {
    if (a.is_scaled())
      return scaled(pow(a.mantissa, b.plain), b.plain * a.exponent, b.plain.is_constant());
    if (!b.plain.is_constant() || std::abs(b.plain.value()) > highest_plain_power) {
      const Factored power = factored_power(a.plain, b.plain);
      return scaled(power.mantissa, power.exponent, false);
    }
    return {plain, plain, 0, pow(a.as_divisor, b.plain)};
  }
  if (!a.is_scaled() && !b.is_scaled()) {
    if (op != Op::div) return {plain, plain, 0, as_divisor};
    // In 1 / (1 + K / x), the inner quotient is infinite at zero.
    const Expr quotient = a.plain / b.as_divisor;
    return {quotient, quotient, 0,
            b.plain.is_constant() ? quotient : a.as_divisor / (b.as_divisor + tiny)};
  }
  if (op == Op::neg) return scaled(-a.mantissa, a.exponent, false);
  if (op == Op::mul) {
    // One factor may be huge where the other is tiny, but hardly in S^p I^q.
    const bool is_at_risk =
        a.is_scaled() && b.is_scaled() && (a.has_exponential || b.has_exponential);
    return scaled(a.mantissa * b.mantissa, a.exponent + b.exponent, is_at_risk);
  }
  if (op == Op::div) return scaled(a.mantissa / b.mantissa, a.exponent - b.exponent, b.is_scaled());
  if (op == Op::add || op == Op::sub) {
    const Expr exponent = a.exponent == b.exponent ? a.exponent : max(a.exponent, b.exponent);
    return scaled(make(op, a.mantissa_for(exponent), b.mantissa_for(exponent)), exponent, false);
  }
  if (op == Op::log) return unscaled(log(a.mantissa) + a.exponent);
  if (op == Op::log10) return unscaled((log(a.mantissa) + a.exponent) / std::numbers::ln10);
  return unscaled(plain);
}

}  // namespace

Vector without_overflow(const Vector& roots) {
  Vector results;
  for (const Factored& root : fold<Factored>(roots, factored)) results.push_back(root.plain);
  return results;
}

}  // namespace episweep::expr
