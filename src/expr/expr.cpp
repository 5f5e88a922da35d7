#include "expr/expr.hpp"
#include "expr/array.hpp"
#include "expr/node_pool.hpp"
#include "expr/series.hpp"
#include "support/assert.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <deque>
#include <mutex>
#include <optional>
#include <unordered_set>
#include <utility>

namespace episweep::expr {

namespace {

Expr truth(Expr a) { return is_logical(a.op()) ? a : !equal(a, 0); }

/// Identities that shorten a graph. All are exact for finite operands.
std::optional<Expr> shortcut(Op op, const Expr& a, const Expr& b, const Expr& c) {
  if (op == Op::neg) {
    if (a.op() == Op::neg) return a.operand(0);
  } else if (op == Op::add) {
    if (a.is(0)) return b;
    if (b.is(0)) return a;
    if (b.op() == Op::neg) return a - b.operand(0);
  } else if (op == Op::sub) {
    if (b.is(0)) return a;
    if (a.is(0)) return -b;
    if (b.op() == Op::neg) return a + b.operand(0);
  } else if (op == Op::mul) {
    if (b.is_constant()) return b * a;
    if (a.is(0)) return a;
    if (a.is(1)) return b;
    if (a.is(-1)) return -b;
    if (a.op() == Op::neg) return -(a.operand(0) * b);
    if (b.op() == Op::neg) return -(a * b.operand(0));
  } else if (op == Op::div) {
    if (a.is(0) || b.is(1)) return a;
    if (a.op() == Op::neg) return -(a.operand(0) / b);
  } else if (op == Op::pow) {
    if (b.is(0)) return 1;
    if (b.is(1)) return a;
  } else if (op == Op::logical_and) {
    if (b.is_constant()) return b && a;
    if (a.is_constant()) return a.is(0) ? a : truth(b);
  } else if (op == Op::logical_or) {
    if (b.is_constant()) return b || a;
    if (a.is_constant()) return a.is(0) ? truth(b) : 1;
  } else if (op == Op::select) {
    if (a.is_constant()) return a.is(0) ? c : b;
    if (b == c) return b;
  } else if (op == Op::checked) {
    if (is_known(b)) return select(b > 0, NAN, c);
  }
  return std::nullopt;
}

}  // namespace

Expr::Expr(double value)
    : Expr(value == 0 ? Expr()
                      : NodePool::instance().intern({.op = Op::constant, .value = value})) {}

Expr symbol(std::string_view name, int size) {
  Leaf leaf{std::string(name)};
  return NodePool::instance().intern({.op = Op::symbol, .size = size, .leaf = &leaf});
}

Vector symbols_like(std::string_view prefix, const Vector& others) {
  Vector result;
  for (const Expr& other : others)
    result.push_back(symbol(fmt::format("{}#{}", prefix, result.size()), other.size()));
  return result;
}

Vector symbols(std::string_view prefix, std::size_t count) {
  Vector result;
  for (std::size_t i = 0; i < count; ++i) result.push_back(symbol(fmt::format("{}#{}", prefix, i)));
  return result;
}

Expr time() {
  static const Expr t = symbol("t");
  return t;
}

Expr make(Op op, Expr a, Expr b, Expr c) {
  EPISWEEP_ASSERT(arity(op) > 0 && (arity(op) > 1 || b.is(0)) && (arity(op) > 2 || c.is(0)));
  if (mixes_elements(op)) return make_mixing(op, a, b);
  if (a.is_constant() && b.is_constant() && c.is_constant()) {
    return compute(op, a.value(), b.value(), c.value());
  }
  if (auto shorter = shortcut(op, a, b, c)) return std::move(*shorter);
  const int size = std::max({a.size(), b.size(), c.size()});
  for (const Expr* operand : {&a, &b, &c})
    EPISWEEP_ASSERT(operand->size() == 1 || operand->size() == size);
  if ((is_known(a) || reads_table(op)) && is_known(b) && is_known(c)) {
    std::vector<double> values(size);
    for (int i = 0; i < size; ++i) {
      values[i] = reads_table(op) ? read_table(op, a, value_at(b, i), value_at(c, i))
                                  : compute(op, value_at(a, i), value_at(b, i), value_at(c, i));
    }
    return data(std::move(values));
  }
  return NodePool::instance().intern({op, {a.node(), b.node(), c.node()}, size});
}

double compute(Op op, double a, double b, double c) {
  switch (op) {
    case Op::constant:
    case Op::symbol: return a;
    case Op::neg: return -a;
    case Op::logical_not: return a == 0;
    case Op::abs: return std::abs(a);
    case Op::floor: return std::floor(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::log10: return std::log10(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::tanh: return std::tanh(a);
    case Op::asin: return std::asin(a);
    case Op::acos: return std::acos(a);
    case Op::atan: return std::atan(a);
    case Op::sinh: return std::sinh(a);
    case Op::cosh: return std::cosh(a);
    case Op::asinh: return std::asinh(a);
    case Op::acosh: return std::acosh(a);
    case Op::atanh: return std::atanh(a);
    case Op::factorial: return std::tgamma(a + 1);
    case Op::add: return a + b;
    case Op::sub: return a - b;
    case Op::mul: return a * b;
    case Op::div: return a / b;
    case Op::pow:
    case Op::rough_pow: return std::pow(a, b);
    case Op::min: return a < b || std::isnan(a) ? a : b;
    case Op::max: return a > b || std::isnan(a) ? a : b;
    case Op::less: return a < b;
    case Op::less_equal: return a <= b;
    case Op::equal: return a == b;
    case Op::logical_and: return a != 0 && b != 0;
    case Op::logical_or: return a != 0 || b != 0;
    case Op::incidence: return 0;  // The only time that stands for `t` outside a run is its start.
    case Op::select: return a != 0 ? b : c;
    case Op::checked: return c;
    case Op::table: return 0;
    case Op::lookup:
    case Op::piece:
    case Op::series:
    case Op::data:
    case Op::matrix:
    case Op::element:
    case Op::total:
    case Op::greatest:
    case Op::matrix_product: break;
  }
  unreachable();
}

Vector operator+(const Vector& a, const Vector& b) {
  EPISWEEP_ASSERT(a.size() == b.size());
  Vector sum = a;
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += b[i];
  return sum;
}

Vector operator-(const Vector& a, const Vector& b) { return a + -1 * b; }

Vector operator*(Expr factor, const Vector& a) {
  Vector product;
  for (const Expr& element : a) product.push_back(factor * element);
  return product;
}

Expr dot(const Vector& a, const Vector& b) {
  EPISWEEP_ASSERT(a.size() == b.size());
  Expr sum;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

Vector join(Vector a, const Vector& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Vector pick(const Vector& a, const std::vector<int>& indices) {
  Vector picked;
  for (const int index : indices) picked.push_back(a.at(index));
  return picked;
}

}  // namespace episweep::expr
