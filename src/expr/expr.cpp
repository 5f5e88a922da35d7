#include "expr/expr.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <deque>
#include <mutex>
#include <optional>
#include <unordered_set>
#include <utility>

namespace episweep::expr {

/// Zero stands outside the pool, since every node's unused operands point to it.
constinit const Node zero_node{
    Op::constant, 0, {Expr(zero_node), Expr(zero_node), Expr(zero_node)}, 0.0, nullptr};

namespace {

/// Holds each distinct node once, in a hash table with linear probing.
class Pool {
 public:
  Expr intern(const Node& node) {
    const Key key = key_of(node);
    const std::uint32_t hash = hash_of(key);
    const std::scoped_lock lock(mutex_);
    if (2 * nodes_.size() >= table_.size()) grow();
    for (std::size_t i = hash;; ++i) {
      Cell& cell = table_[i & (table_.size() - 1)];
      if (cell.id == 0) {
        cell = {hash, static_cast<std::uint32_t>(nodes_.size() + 1)};
        nodes_.emplace_back(node).id = cell.id;
        return Expr(nodes_.back());
      }
      if (cell.hash == hash && key_of(nodes_[cell.id - 1]) == key) return Expr(nodes_[cell.id - 1]);
    }
  }

  const std::string* intern(std::string_view name) {
    const std::scoped_lock lock(mutex_);
    return &*names_.emplace(name).first;
  }

 private:
  using Key = std::array<std::uint64_t, 6>;
  struct Cell {
    std::uint32_t hash;
    std::uint32_t id;
  };

  static Key key_of(const Node& node) {
    const auto bits = [](auto x) { return std::bit_cast<std::uint64_t>(x); };
    return {static_cast<std::uint64_t>(node.op),
            bits(node.operands[0]),
            bits(node.operands[1]),
            bits(node.operands[2]),
            bits(node.value),
            bits(node.name)};
  }

  static std::uint32_t hash_of(const Key& key) {
    std::uint64_t hash = 0;
    for (const std::uint64_t word : key) hash = (std::rotl(hash, 32) ^ word) * 0x9e3779b97f4a7c15;
    return hash >> 32;
  }

  void grow() {
    for (const Cell cell : std::exchange(table_, std::vector<Cell>(2 * table_.size()))) {
      if (cell.id == 0) continue;
      std::size_t i = cell.hash;
      while (table_[i & (table_.size() - 1)].id != 0) ++i;
      table_[i & (table_.size() - 1)] = cell;
    }
  }

  std::mutex mutex_;
  std::deque<Node> nodes_;
  std::vector<Cell> table_ = std::vector<Cell>(1024);
  std::unordered_set<std::string> names_;
};

Pool& pool() {
  static auto* const instance = new Pool;  // Never destroyed: statics may hold expressions.
  return *instance;
}

Expr truth(Expr a) { return is_logical(a.op()) ? a : !equal(a, 0); }

/// Identities that shorten a graph. All are exact for finite operands.
std::optional<Expr> shortcut(Op op, Expr a, Expr b, Expr c) {
  switch (op) {
    case Op::neg:
      if (a.op() == Op::neg) return a.operand(0);
      break;
    case Op::add:
      if (a.is(0)) return b;
      if (b.is(0)) return a;
      if (b.op() == Op::neg) return a - b.operand(0);
      break;
    case Op::sub:
      if (b.is(0)) return a;
      if (a.is(0)) return -b;
      if (b.op() == Op::neg) return a + b.operand(0);
      break;
    case Op::mul:
      if (b.is_constant()) return b * a;
      if (a.is(0)) return a;
      if (a.is(1)) return b;
      if (a.is(-1)) return -b;
      if (a.op() == Op::neg) return -(a.operand(0) * b);
      if (b.op() == Op::neg) return -(a * b.operand(0));
      break;
    case Op::div:
      if (a.is(0) || b.is(1)) return a;
      if (a.op() == Op::neg) return -(a.operand(0) / b);
      break;
    case Op::pow:
      if (b.is(0)) return 1;
      if (b.is(1)) return a;
      break;
    case Op::logical_and:
      if (b.is_constant()) return b && a;
      if (a.is_constant()) return a.is(0) ? a : truth(b);
      break;
    case Op::logical_or:
      if (b.is_constant()) return b || a;
      if (a.is_constant()) return a.is(0) ? truth(b) : 1;
      break;
    case Op::select:
      if (a.is_constant()) return a.is(0) ? c : b;
      if (b == c) return b;
      break;
    default: break;
  }
  return std::nullopt;
}

}  // namespace

Expr::Expr(double value)
    : Expr(value == 0 ? Expr() : pool().intern(Node{Op::constant, 0, {}, value, nullptr})) {}

Expr symbol(std::string_view name) {
  return pool().intern(Node{Op::symbol, 0, {}, 0, pool().intern(name)});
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
  if (a.is_constant() && b.is_constant() && c.is_constant()) {
    return compute(op, a.value(), b.value(), c.value());
  }
  if (const auto shorter = shortcut(op, a, b, c)) return *shorter;
  return pool().intern(Node{op, 0, {a, b, c}, 0, nullptr});
}

double compute(Op op, double a, double b, double c) {
  switch (op) {
    case Op::constant:
    case Op::symbol: break;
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
    case Op::select: return a != 0 ? b : c;
  }
  return a;
}

Vector operator+(const Vector& a, const Vector& b) {
  Vector sum = a;
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += b[i];
  return sum;
}

Vector operator-(const Vector& a, const Vector& b) { return a + -1 * b; }

Vector operator*(Expr factor, const Vector& a) {
  Vector product;
  for (const Expr element : a) product.push_back(factor * element);
  return product;
}

Expr dot(const Vector& a, const Vector& b) {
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
  for (const int index : indices) picked.push_back(a[index]);
  return picked;
}

}  // namespace episweep::expr
