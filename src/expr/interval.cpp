#include "expr/interval.hpp"

#include <numbers>

#include "expr/series.hpp"
#include "expr/walk.hpp"
#include "support/assert.hpp"

namespace episweep::expr {
namespace {

using std::numbers::pi;

/// Operations on the ends of intervals of numbers.
struct NumericEnds {
  using End = double;

  static double apply(Op op, double a, double b = 0, double c = 0) { return compute(op, a, b, c); }

  /// Shares that add up to one, as in 1 - 0.7 - 0.3, leave exactly zero.
  static double sum(double a, double b) {
    constexpr double round_off = 1e-14;
    return std::abs(a + b) < round_off * std::abs(a) ? 0 : a + b;
  }

  /// An infinite end is never reached, so zero times it is zero.
  static double product(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

  static constexpr bool decides_conditions = true;
};

/// The same for graphs. These run in kernels, so they do without the special cases.
struct SymbolicEnds {
  using End = Expr;

  static Expr apply(Op op, const Expr& a, const Expr& b = {}, const Expr& c = {}) {
    return make(op, a, b, c);
  }
  static Expr sum(const Expr& a, const Expr& b) { return a + b; }
  static Expr product(const Expr& a, const Expr& b) { return a * b; }

  static constexpr bool decides_conditions = false;
};

template <class Ends>
class IntervalRules {
  using T = typename Ends::End;
  using I = IntervalOf<T>;

 public:
  static I apply(Op op, const I& a, const I& b, const I& c) {
    switch (op) {
      case Op::floor:
      case Op::sqrt:
      case Op::exp:
      case Op::log:
      case Op::log10:
      case Op::asin:
      case Op::atan:
      case Op::sinh:
      case Op::asinh:
      case Op::acosh:
      case Op::atanh:
      case Op::factorial:
      case Op::tanh: return increasing(op, a);
      case Op::acos: return {Ends::apply(op, a.high), Ends::apply(op, a.low)};
      case Op::cosh: return increasing(op, magnitude(a));
      case Op::element:
      case Op::total:
      case Op::greatest:
      case Op::matrix_product:  // Of a matrix with no negative weight.
      case Op::min:
      case Op::max: return {Ends::apply(op, a.low, b.low), Ends::apply(op, a.high, b.high)};
      case Op::neg: return {-a.high, -a.low};
      case Op::abs: return magnitude(a);
      case Op::sin: return wave(op, a, pi / 2);
      case Op::cos: return wave(op, a, 0);
      case Op::tan: return unbounded_if(holds_phase(a, pi / 2, pi), increasing(op, a));
      case Op::add: return {Ends::sum(a.low, b.low), Ends::sum(a.high, b.high)};
      case Op::sub: return {Ends::sum(a.low, -b.high), Ends::sum(a.high, -b.low)};
      case Op::mul: return corners(Ends::product, a, b);
      case Op::div: return corners(Ends::product, a, reciprocal(b));
      case Op::pow:
      case Op::rough_pow: return power(a, b);
      case Op::logical_not:
      case Op::less:
      case Op::less_equal:
      case Op::equal:
      case Op::logical_and:
      case Op::logical_or: return Ends::decides_conditions ? condition(op, a, b) : I{0, 1};
      case Op::select: return branch(a, b, c);
      case Op::checked: return c;
      case Op::incidence:
      case Op::lookup:
      case Op::piece:
      case Op::series: return {};
      case Op::table:
      case Op::constant:
      case Op::symbol:
      case Op::data:
      case Op::matrix: break;
    }
    unreachable();
  }

 private:
  static T either(const T& condition, const T& a, const T& b) {
    return Ends::apply(Op::select, condition, a, b);
  }
  static T same(const T& a, const T& b) { return Ends::apply(Op::equal, a, b); }
  static T least(const T& a, const T& b) { return Ends::apply(Op::min, a, b); }
  static T greatest(const T& a, const T& b) { return Ends::apply(Op::max, a, b); }

  static I hull(const T& a, const T& b) { return {least(a, b), greatest(a, b)}; }
  static I hull(const I& a, const I& b) { return {least(a.low, b.low), greatest(a.high, b.high)}; }

  static I unbounded_if(const T& condition, const I& a) {
    return {either(condition, -HUGE_VAL, a.low), either(condition, HUGE_VAL, a.high)};
  }

  static T holds_zero(const I& a) { return a.low <= 0 && a.high >= 0; }

  /// Whether the interval holds `phase + n * period` for some integer n.
  static T holds_phase(const I& a, double phase, double period) {
    return phase + period * Ends::apply(Op::floor, (a.high - phase) / period) >= a.low;
  }

  static I increasing(Op op, const I& a) {
    return {Ends::apply(op, a.low), Ends::apply(op, a.high)};
  }

  /// For a function that is monotonic in each operand.
  static I corners(const auto& f, const I& a, const I& b) {
    return hull(hull(f(a.low, b.low), f(a.low, b.high)), hull(f(a.high, b.low), f(a.high, b.high)));
  }

  static I corners_of(Op op, const I& a, const I& b) {
    return corners([op](const T& x, const T& y) { return Ends::apply(op, x, y); }, a, b);
  }

  static I magnitude(const I& a) {
    const T nearest = least(Ends::apply(Op::abs, a.low), Ends::apply(Op::abs, a.high));
    return {either(holds_zero(a), 0, nearest), greatest(-a.low, a.high)};
  }

  /// For sine or cosine, which has a maximum at `crest`.
  static I wave(Op op, const I& a, double crest) {
    const I ends = hull(Ends::apply(op, a.low), Ends::apply(op, a.high));
    return {either(holds_phase(a, crest + pi, 2 * pi), -1, ends.low),
            either(holds_phase(a, crest, 2 * pi), 1, ends.high)};
  }

  /// An interval that ends at zero has a half-line as its reciprocal.
  static I reciprocal(const I& a) {
    return {either(holds_zero(a) && (a.low < 0 || a.high <= 0), -HUGE_VAL, 1 / a.high),
            either(holds_zero(a) && (a.high > 0 || a.low >= 0), HUGE_VAL, 1 / a.low)};
  }

  /// A power is monotonic in its exponent, and in its base on each side of zero.
  static I power(const I& a, const I& b) {
    const I ends = corners_of(Op::pow, a, b);
    const T has_pole = holds_zero(a) && b.low < 0;
    const T is_even = same(2 * Ends::apply(Op::floor, 0.5 * b.low), b.high) && same(b.low, b.high);
    const T low = either(holds_zero(a), least(ends.low, 0), ends.low);
    // Between two corners that are positive, an odd exponent makes a negative base negative.
    const T may_be_any = a.low < 0 && !is_even && (has_pole || b.low < b.high);
    return unbounded_if(may_be_any, {low, either(has_pole, HUGE_VAL, ends.high)});
  }

  /// The truth of a value, as 0, 1 or either.
  static I truth(const I& a) { return {T(!holds_zero(a)), T(a.low < 0 || a.high > 0)}; }

  static I condition(Op op, const I& a, const I& b) {
    if (op == Op::equal) return {0, T(a.low <= b.high && b.low <= a.high)};
    if (op == Op::less || op == Op::less_equal) return corners_of(op, a, b);
    return corners_of(op, truth(a), op == Op::logical_not ? I{0, 0} : truth(b));
  }

  static I branch(const I& test, const I& a, const I& b) {
    const I known = Ends::decides_conditions ? truth(test) : test;
    if (known.low != known.high) return hull(a, b);
    return {either(known.low, a.low, b.low), either(known.low, a.high, b.high)};
  }
};

Interval enclose_series(const Expr& table, const Interval& x, const Interval& column) {
  const Piecewise& function = table.leaf().piecewise;
  if (x.low != x.high || column.low != column.high) return {function.least, function.greatest};
  const double value = read_table(Op::series, table, x.low, column.low);
  return {value, value};
}

}  // namespace

Interval enclose(const Expr& e, const Region& region) {
  const auto point = [](double x) { return std::isfinite(x) ? Interval{x, x} : Interval{}; };
  const auto combine = [&](const Expr& node, std::array<Interval, 3> operands) {
    if (node.is_constant()) return point(node.value());
    if (node.is_symbol() || node.op() == Op::element)
      return region.contains(node) ? region.at(node) : Interval{};
    const Op op = node.op();
    std::fill(operands.begin() + arity(op), operands.end(), Interval{0, 0});
    const auto& [a, b, c] = operands;
    if (op == Op::series) return enclose_series(node.operand(0), b, c);
    if (a.low == a.high && b.low == b.high && c.low == c.high && op != Op::add && op != Op::sub)
      return point(compute(op, a.low, b.low, c.low));
    const Interval result = IntervalRules<NumericEnds>::apply(op, a, b, c);
    return result.low <= result.high ? result : Interval{};
  };
  return fold<Interval>({e}, combine).front();
}

SymbolicInterval enclose(const Expr& e, const Expr& symbol, const SymbolicInterval& range) {
  return enclose(e, SymbolicRegion{{symbol, range}});
}

SymbolicInterval enclose(const Expr& e, const SymbolicRegion& region) {
  Vector symbols;
  for (const auto& [symbol, range] : region) symbols.push_back(symbol);
  const Set varies = dependents({e}, symbols);
  const auto combine = [&](const Expr& node, const std::array<SymbolicInterval, 3>& operands) {
    if (!varies.contains(node)) return SymbolicInterval{node, node};
    if (region.contains(node)) return region.at(node);
    if (node.op() == Op::matrix_product &&
        std::ranges::min(node.operand(0).leaf().matrix.weights) < 0)
      return SymbolicInterval{};
    return IntervalRules<SymbolicEnds>::apply(node.op(), operands[0], operands[1], operands[2]);
  };
  return fold<SymbolicInterval>({e}, combine).front();
}

}  // namespace episweep::expr
