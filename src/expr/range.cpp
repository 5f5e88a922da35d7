#include "expr/range.hpp"

#include <algorithm>
#include <cmath>

namespace episweep::expr {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The range of a function that is monotonic in each operand.
template <class Function>
Range by_corners(Range a, Range b, const Function& f) {
  const std::array corners{f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)};
  if (std::ranges::any_of(corners, [](double x) { return std::isnan(x); })) return {};
  return {std::ranges::min(corners), std::ranges::max(corners)};
}

Range by_corners(Op op, Range a, Range b = {0, 0}) {
  return by_corners(a, b, [op](double x, double y) { return compute(op, x, y); });
}

/// Shares that add up to one, as in 1 - 0.7 - 0.3, leave nothing.
Range range_sum(Range a, Range b) {
  const auto add = [](double x, double y) {
    return std::abs(x + y) < 1e-14 * std::abs(x) ? 0 : x + y;
  };
  return {add(a.low, b.low), add(a.high, b.high)};
}

/// An infinite end is never reached, so zero times it is zero.
Range range_product(Range a, Range b) {
  return by_corners(a, b, [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; });
}

Range reciprocal(Range a) {
  if ((a.low < 0) == (a.high > 0)) return {};
  return {a.high == 0 ? -unbounded : 1 / a.high, a.low == 0 ? unbounded : 1 / a.low};
}

Range magnitude(Range a) { return {std::max({0.0, a.low, -a.high}), std::max(-a.low, a.high)}; }

Range range_power(Range base, Range exponent) {
  const bool is_even = exponent.low == exponent.high && std::fmod(exponent.low, 2) == 0;
  if (base.low < 0 && !is_even) return {};
  return by_corners(Op::pow, magnitude(base), exponent);
}

/// The truth of a value, as 0, 1 or either.
Range truth_of(Range a) {
  return {a.low > 0 || a.high < 0 ? 1.0 : 0.0, a.low == 0 && a.high == 0 ? 0.0 : 1.0};
}

Range range_after(Op op, const std::array<Range, 3>& operands) {
  const auto [a, b, c] = operands;
  if (a.low == a.high && b.low == b.high && c.low == c.high && op != Op::add && op != Op::sub) {
    const double value = compute(op, a.low, b.low, c.low);
    return std::isfinite(value) ? Range{value, value} : Range{};
  }
  switch (op) {
    case Op::add: return range_sum(a, b);
    case Op::sub: return range_sum(a, {-b.high, -b.low});
    case Op::mul: return range_product(a, b);
    case Op::div: return range_product(a, reciprocal(b));
    case Op::pow:
    case Op::rough_pow: return range_power(a, b);
    case Op::abs: return magnitude(a);
    case Op::sin:
    case Op::cos: return {-1, 1};
    case Op::tan: return {};
    case Op::equal: return {0, a.high < b.low || b.high < a.low ? 0.0 : 1.0};
    case Op::logical_not: return by_corners(op, truth_of(a));
    case Op::logical_and:
    case Op::logical_or: return by_corners(op, truth_of(a), truth_of(b));
    case Op::select:
      if (const Range truth = truth_of(a); truth.low == truth.high) return truth.low == 1 ? b : c;
      return {std::min(b.low, c.low), std::max(b.high, c.high)};
    default: return by_corners(op, a, b);
  }
}

}  // namespace

Range range_of(Expr e, const Ranges& ranges) {
  const auto combine = [&](Expr node, std::array<Range, 3> operands) {
    if (node.is_constant()) {
      return std::isfinite(node.value()) ? Range{node.value(), node.value()} : Range{};
    }
    if (node.is_symbol()) return ranges.contains(node) ? ranges.at(node) : Range{};
    std::fill(operands.begin() + arity(node.op()), operands.end(), Range{0, 0});
    return range_after(node.op(), operands);
  };
  return fold<Range>({e}, combine).front();
}

}  // namespace episweep::expr
