#include "expr/interval.hpp"

#include <cmath>
#include <numbers>

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

using std::numbers::pi;

Interval hull(Expr a, Expr b) { return {min(a, b), max(a, b)}; }
Interval hull(const Interval& a, const Interval& b) {
  return {min(a.low, b.low), max(a.high, b.high)};
}
Interval times(const Interval& a, const Interval& b) {
  return hull(hull(a.low * b.low, a.low * b.high), hull(a.high * b.low, a.high * b.high));
}

Interval unbounded_if(Expr condition, const Interval& a) {
  return {select(condition, -HUGE_VAL, a.low), select(condition, HUGE_VAL, a.high)};
}

Expr holds_zero(const Interval& a) { return a.low <= 0 && a.high >= 0; }

/// Whether the interval holds `phase + n * period` for some integer n.
Expr holds_phase(const Interval& a, double phase, double period) {
  return phase + period * floor((a.high - phase) / period) >= a.low;
}

/// For sine or cosine, which has its crest at `crest`.
Interval wave(Op op, const Interval& a, double crest) {
  const Interval ends = hull(make(op, a.low), make(op, a.high));
  return {select(holds_phase(a, crest + pi, 2 * pi), -1, ends.low),
          select(holds_phase(a, crest, 2 * pi), 1, ends.high)};
}

/// A power is monotonic in its exponent, and in its base on each side of zero.
Interval raised(const Interval& a, const Interval& b) {
  const Interval ends = hull(hull(pow(a.low, b.low), pow(a.high, b.low)),
                             hull(pow(a.low, b.high), pow(a.high, b.high)));
  return unbounded_if(holds_zero(a) && b.low < 0,
                      {select(holds_zero(a), min(ends.low, 0), ends.low), ends.high});
}

Interval bounds(Op op, const Interval& a, const Interval& b, const Interval& c) {
  switch (op) {
    case Op::neg: return {-a.high, -a.low};
    case Op::abs:
      return {select(holds_zero(a), 0, min(abs(a.low), abs(a.high))), max(-a.low, a.high)};
    case Op::sin: return wave(op, a, pi / 2);
    case Op::cos: return wave(op, a, 0);
    case Op::tan:
      return unbounded_if(holds_phase(a, pi / 2, pi), {make(op, a.low), make(op, a.high)});
    case Op::sub: return {a.low - b.high, a.high - b.low};
    case Op::mul: return times(a, b);
    case Op::div: return unbounded_if(holds_zero(b), times(a, {1 / b.high, 1 / b.low}));
    case Op::pow: return raised(a, b);
    case Op::select:
      if (a.low != a.high) return hull(b, c);
      return {select(a.low, b.low, c.low), select(a.low, b.high, c.high)};
    default:
      if (is_logical(op)) return {0, 1};
      return {make(op, a.low, b.low), make(op, a.high, b.high)};  // The others only rise.
  }
}

}  // namespace

Interval enclose(Expr e, Expr symbol, const Interval& range) {
  const Set varies = dependents({e}, {symbol});
  const auto combine = [&](Expr node, const std::array<Interval, 3>& operands) {
    if (!varies.contains(node)) return Interval{node, node};
    return node == symbol ? range : bounds(node.op(), operands[0], operands[1], operands[2]);
  };
  return fold<Interval>({e}, combine).front();
}

}  // namespace episweep::expr
