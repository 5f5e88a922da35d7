#include "expr/array.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "expr/node_pool.hpp"
#include "expr/walk.hpp"
#include "support/assert.hpp"

namespace episweep::expr {
namespace {

/// Whether each row takes one element as it is.
bool is_gather(const Matrix& matrix) {
  for (int row = 0; row < matrix.rows(); ++row) {
    if (matrix.starts[row + 1] != row + 1 || matrix.weights[row] != 1) return false;
  }
  return true;
}

bool is_identity(const Matrix& matrix) {
  return matrix.rows() == matrix.columns && is_gather(matrix) &&
         std::ranges::adjacent_find(matrix.indices, std::greater_equal()) == matrix.indices.end();
}

Expr mixing_node(Op op, const Expr& a, const Expr& b, int size) {
  return NodePool::instance().intern({op, {a.node(), b.node(), &zero_node}, size});
}

/// For an `x` that is known or a scalar.
Expr folded_product(const Matrix& matrix, const Expr& x) {
  if (x.is(0)) return 0;
  if (x.op() == Op::data) return data(times(matrix, x.leaf().values));
  return data(times(matrix, std::vector<double>(matrix.columns, 1))) * x;
}

}  // namespace

Expr data(std::vector<double> values) {
  EPISWEEP_ASSERT(!values.empty());
  if (values.size() == 1 || std::ranges::count(values, values[0]) == std::ssize(values))
    return values[0];
  const int size = static_cast<int>(values.size());
  Leaf leaf{.values = std::move(values)};
  return NodePool::instance().intern({.op = Op::data, .size = size, .leaf = &leaf});
}

std::vector<double> values_of(const Expr& known, int size) {
  EPISWEEP_ASSERT(is_known(known) && (known.is_constant() || known.size() == size));
  return known.is_constant() ? std::vector(size, known.value()) : known.leaf().values;
}

Expr positions(int size) {
  std::vector<double> values(size);
  std::iota(values.begin(), values.end(), 0);
  return data(std::move(values));
}

Expr element(const Expr& x, int i) {
  if (x.size() == 1) return x;
  EPISWEEP_ASSERT(i >= 0 && i < x.size());
  return is_known(x) ? value_at(x, i) : mixing_node(Op::element, x, i, 1);
}

Expr total(const Expr& x, int size) {
  if (x.size() == 1) return size * x;
  EPISWEEP_ASSERT(x.size() == size);
  if (!is_known(x)) return mixing_node(Op::total, x, size, 1);
  return std::accumulate(x.leaf().values.begin(), x.leaf().values.end(), 0.0);
}

Expr greatest(const Expr& x) {
  if (x.size() == 1) return x;
  if (!is_known(x)) return mixing_node(Op::greatest, x, 0, 1);
  return std::accumulate(x.leaf().values.begin(), x.leaf().values.end(), -HUGE_VAL,
                         [](double most, double value) { return value > most ? value : most; });
}

Expr any(const Expr& condition) {
  return condition.size() == 1 ? condition : total(condition && 1, condition.size()) > 0;
}

Expr matrix_product(Matrix matrix, const Expr& x) {
  EPISWEEP_ASSERT(x.size() == 1 || x.size() == matrix.columns);
  if (matrix.weights.empty()) return 0;
  if (x.size() == 1 || is_known(x)) return folded_product(matrix, x);
  if (x.op() == Op::matrix_product && is_gather(x.operand(0).leaf().matrix)) {
    const Matrix& first = x.operand(0).leaf().matrix;
    for (int& column : matrix.indices) column = first.indices[column];
    matrix.columns = first.columns;
    return matrix_product(std::move(matrix), x.operand(1));
  }
  if (is_identity(matrix)) return x;
  if (matrix.rows() == 1 && matrix.weights.size() == 1)
    return matrix.weights[0] * element(x, matrix.indices[0]);
  if (matrix.rows() == 1 && is_gather(transposed(matrix))) return total(x, x.size());
  const int columns = matrix.columns;
  Leaf leaf{.matrix = std::move(matrix)};
  return make_mixing(
      Op::matrix_product,
      NodePool::instance().intern({.op = Op::matrix, .size = columns, .leaf = &leaf}), x);
}

Expr gather(const Expr& x, int size, std::vector<int> places) {
  if (x.size() == 1) return x;
  if (std::ranges::count(places, places.front()) == std::ssize(places))
    return element(x, places.front());
  Matrix matrix{size, std::vector<int>(places.size() + 1), {}, std::vector(places.size(), 1.0)};
  std::iota(matrix.starts.begin(), matrix.starts.end(), 0);
  matrix.indices = std::move(places);
  return matrix_product(std::move(matrix), x);
}

Expr overwritten(const Expr& base, int size, const std::vector<int>& places, const Expr& x) {
  std::vector<double> is_put(size);
  std::vector<int> sources(size);
  for (int k = 0; const int place : places) {
    is_put[place] = 1;
    sources[place] = k++;
  }
  return select(data(std::move(is_put)), gather(x, x.size(), std::move(sources)), base);
}

Expr make_mixing(Op op, const Expr& a, const Expr& b) {
  if (op == Op::element) return element(a, static_cast<int>(b.value()));
  if (op == Op::total) return total(a, static_cast<int>(b.value()));
  if (op == Op::greatest) return greatest(a);
  EPISWEEP_ASSERT(op == Op::matrix_product && a.op() == Op::matrix);
  const Matrix& matrix = a.leaf().matrix;
  if (b.size() == 1 || is_known(b)) return folded_product(matrix, b);
  return mixing_node(op, a, b, matrix.rows());
}

int width_of(const Vector& arrays) {
  int width = 0;
  for (const Expr& array : arrays) width += array.size();
  return width;
}

Vector elements_of(const Vector& arrays) {
  Vector elements;
  for (const Expr& array : arrays) {
    for (int i = 0; i < array.size(); ++i) elements.push_back(element(array, i));
  }
  return elements;
}

Vector whole_symbols(const Vector& elements) {
  Vector symbols;
  for (std::size_t i = 0; i < elements.size(); i += symbols.back().size()) {
    const Expr& first = elements[i];
    EPISWEEP_ASSERT(first.op() != Op::element || first.operand(1).is(0));
    symbols.push_back(first.op() == Op::element ? first.operand(0) : first);
  }
  return symbols;
}

bool has_arrays(const Vector& roots) {
  return std::ranges::any_of(nodes_of(roots), [](const Expr& node) { return node.size() > 1; });
}

}  // namespace episweep::expr
