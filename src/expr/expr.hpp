// The expression graph. Everything numeric in the engine is built from these values.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>
#include "expr/matrix.hpp"
#include "expr/piecewise.hpp"

namespace episweep::expr {

/// In the order of the number of operands, which `arity` relies on.
// clang-format off
enum class Op : std::uint8_t {
  constant, symbol, data, matrix, table,
  neg, logical_not, abs, floor, sqrt, exp, log, log10, sin, cos, tan, tanh,
  asin, acos, atan, sinh, cosh, asinh, acosh, atanh, factorial,
  add, sub, mul, div, pow, rough_pow, min, max,
  less, less_equal, equal, logical_and, logical_or,
  element, total, greatest, matrix_product,
  lookup, piece,
  series, checked, incidence, select,
};
// clang-format on

constexpr int arity(Op op) {
  if (op <= Op::table) return 0;
  if (op < Op::add) return 1;
  return op >= Op::series ? 3 : 2;
}

/// Whether the result is a truth value, which is 1 or 0. As an operand, anything but 0 is true.
constexpr bool is_logical(Op op) {
  return op == Op::logical_not || (op >= Op::less && op <= Op::logical_or);
}

/// All other operations work on arrays element by element. See `expr/array.hpp`.
constexpr bool mixes_elements(Op op) { return op >= Op::element && op <= Op::matrix_product; }

/// Its first operand is a table of numbers. See `expr/series.hpp`.
constexpr bool reads_table(Op op) { return op >= Op::lookup && op <= Op::series; }

/// What a leaf holds, if it is more than a number.
struct Leaf {
  std::string name;
  std::vector<double> values;
  Matrix matrix;
  Piecewise piecewise;
};

struct Node;
extern const Node zero_node;

/// An immutable expression: a counted reference to a node. Equal expressions are one node, so
/// common subexpressions are shared and `==` asks whether two are the same formula. A node is freed
/// with its last reference. Any thread may make, copy and drop expressions.
class Expr {
 public:
  constexpr Expr() : node_(&zero_node) {}
  Expr(double value);  ///< Implicit, so that formulas read as they are written.
  Expr(const Expr& other) noexcept;
  Expr(Expr&& other) noexcept : node_(std::exchange(other.node_, &zero_node)) {}
  Expr& operator=(Expr other) noexcept {
    std::swap(node_, other.node_);
    return *this;
  }
  ~Expr() {
    if (node_ != &zero_node) release(node_);
  }

  Op op() const;
  std::span<const Expr> operands() const;
  const Expr& operand(int i) const { return operands()[i]; }
  double value() const;             ///< Of a constant.
  const std::string& name() const;  ///< Of a symbol.
  const Leaf& leaf() const;         ///< Of data, a matrix or a table.
  /// The number of elements. Beside an array, a scalar stands for an array of equal elements.
  int size() const;

  bool is_constant() const { return op() == Op::constant; }
  bool is_symbol() const { return op() == Op::symbol; }
  bool is(double number) const { return is_constant() && value() == number; }

  const Node* node() const { return node_; }
  bool operator==(const Expr&) const = default;

 private:
  friend class NodePool;

  static void release(const Node* node) noexcept;

  const Node* node_;
};

struct Node {
  Op op = Op::constant;
  /// Small, and unique among the living nodes. No result may depend on it.
  std::uint32_t id = 0;
  mutable std::atomic<std::uint32_t> references = 0;
  std::uint32_t hash = 0;
  int size = 1;
  std::array<Expr, 3> operands;  ///< Those that the operation lacks are zero.
  double value = 0;
  std::unique_ptr<const Leaf> leaf;
};

inline Expr::Expr(const Expr& other) noexcept : node_(other.node_) {
  if (node_ != &zero_node) node_->references.fetch_add(1, std::memory_order_relaxed);
}
inline Op Expr::op() const { return node_->op; }
inline std::span<const Expr> Expr::operands() const {
  return {node_->operands.data(), static_cast<std::size_t>(arity(op()))};
}
inline double Expr::value() const { return node_->value; }
inline const std::string& Expr::name() const { return node_->leaf->name; }
inline const Leaf& Expr::leaf() const { return *node_->leaf; }
inline int Expr::size() const { return node_->size; }

using Vector = std::vector<Expr>;

/// The symbol of this name. The engine's own have names that a study cannot spell.
Expr symbol(std::string_view name, int size = 1);
/// `count` symbols, `prefix#0` and so on.
Vector symbols(std::string_view prefix, std::size_t count);
/// The same, with the sizes of `others`.
Vector symbols_like(std::string_view prefix, const Vector& others);
/// Time, `t`.
Expr time();

/// Applies `op`, folding constants and identities such as `x * 1`. Operands keep their order.
Expr make(Op op, Expr a, Expr b = {}, Expr c = {});
/// What an operation that works element by element does to numbers, unless it reads a table.
double compute(Op op, double a, double b = 0, double c = 0);

inline Expr operator-(Expr a) { return make(Op::neg, a); }
inline Expr operator+(Expr a, Expr b) { return make(Op::add, a, b); }
inline Expr operator-(Expr a, Expr b) { return make(Op::sub, a, b); }
inline Expr operator*(Expr a, Expr b) { return make(Op::mul, a, b); }
inline Expr operator/(Expr a, Expr b) { return make(Op::div, a, b); }
inline Expr& operator+=(Expr& a, Expr b) { return a = a + b; }
inline Expr& operator-=(Expr& a, Expr b) { return a = a - b; }
inline Expr& operator*=(Expr& a, Expr b) { return a = a * b; }

inline Expr operator<(Expr a, Expr b) { return make(Op::less, a, b); }
inline Expr operator>(Expr a, Expr b) { return b < a; }
inline Expr operator<=(Expr a, Expr b) { return make(Op::less_equal, a, b); }
inline Expr operator>=(Expr a, Expr b) { return b <= a; }
inline Expr equal(Expr a, Expr b) { return make(Op::equal, a, b); }
inline Expr operator!(Expr a) { return make(Op::logical_not, a); }
inline Expr operator&&(Expr a, Expr b) { return make(Op::logical_and, a, b); }
inline Expr operator||(Expr a, Expr b) { return make(Op::logical_or, a, b); }
inline Expr select(Expr condition, Expr a, Expr b) { return make(Op::select, condition, a, b); }

inline Expr abs(Expr a) { return make(Op::abs, a); }
inline Expr floor(Expr a) { return make(Op::floor, a); }
inline Expr sqrt(Expr a) { return make(Op::sqrt, a); }
inline Expr exp(Expr a) { return make(Op::exp, a); }
inline Expr log(Expr a) { return make(Op::log, a); }
inline Expr sin(Expr a) { return make(Op::sin, a); }
inline Expr cos(Expr a) { return make(Op::cos, a); }
inline Expr pow(Expr a, Expr b) { return make(Op::pow, a, b); }
/// `a^b` to within 13%, for `a > 0` and `|b| <= 1`, at the cost of four additions. It is monotonic
/// and exact at 1, which is all that step control needs.
inline Expr rough_pow(Expr a, double b) { return make(Op::rough_pow, a, b); }
/// `min` and `max` are NaN if either operand is.
inline Expr min(Expr a, Expr b) { return make(Op::min, a, b); }
inline Expr max(Expr a, Expr b) { return make(Op::max, a, b); }
/// Faster forms of `min` and `max`, which give `b` if either operand is NaN.
inline Expr lesser(Expr a, Expr b) { return select(a < b, a, b); }
inline Expr greater(Expr a, Expr b) { return select(a > b, a, b); }
inline Expr is_nan(Expr a) { return !equal(a, a); }
inline Expr ceil(Expr a) { return -floor(-a); }
/// Of the whole part of `a`. Its jumps are those of `floor`, so the solver sees them.
inline Expr factorial(Expr a) { return make(Op::factorial, a.op() == Op::floor ? a : floor(a)); }
/// The remainder with the sign of `b`.
inline Expr mod(Expr a, Expr b) { return a - b * floor(a / b); }

Vector operator+(const Vector& a, const Vector& b);
Vector operator-(const Vector& a, const Vector& b);
Vector operator*(Expr factor, const Vector& a);
Expr dot(const Vector& a, const Vector& b);
/// `a`, then `b`.
Vector join(Vector a, const Vector& b);
/// The elements of `a` at `indices`.
Vector pick(const Vector& a, const std::vector<int>& indices);

}  // namespace episweep::expr

template <>
struct std::hash<episweep::expr::Expr> {
  std::size_t operator()(episweep::expr::Expr e) const noexcept {
    return std::hash<const void*>{}(e.node());
  }
};
