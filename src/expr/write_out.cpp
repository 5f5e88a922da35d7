#include "expr/write_out.hpp"

#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

const Expr& broadcast_at(const Vector& elements, int i) {
  return elements[elements.size() == 1 ? 0 : i];
}

/// Element `i` of a node that is no leaf, from the elements of its operands.
Expr element_formula(const Expr& node, int i, const std::array<const Vector*, 3>& operands) {
  const auto [a, b, c] = operands;
  const Op op = node.op();
  if (!mixes_elements(op))
    return make(op, broadcast_at(*a, i), broadcast_at(*b, i), broadcast_at(*c, i));
  if (op == Op::element) return (*a)[static_cast<int>(node.operand(1).value())];
  Expr result = op == Op::greatest ? -HUGE_VAL : 0;
  if (op == Op::matrix_product) {
    const Matrix& matrix = node.operand(0).leaf().matrix;
    for (int k = matrix.starts[i]; k < matrix.starts[i + 1]; ++k)
      result += matrix.weights[k] * (*b)[matrix.indices[k]];
  } else {
    for (const Expr& x : *a) result = op == Op::total ? result + x : greater(x, result);
  }
  return result;
}

}  // namespace

Vector written_out(const Vector& roots, const std::vector<int>& sizes, const ElementName& name) {
  NodeMap<Vector> done;
  done[0] = {0};
  for (const Expr& node : nodes_of(roots)) {
    if (node.op() == Op::matrix) continue;
    const auto& [a, b, c] = node.node()->operands;
    const std::array<const Vector*, 3> operands{&done[a], &done[b], &done[c]};
    Vector elements(node.size());
    for (int i = 0; i < node.size(); ++i) {
      elements[i] = node.op() == Op::table ? node
                    : is_known(node)       ? value_at(node, i)
                    : node.is_symbol()     ? name(node, i)
                                           : element_formula(node, i, operands);
    }
    done[node] = std::move(elements);
  }
  Vector formulas;
  for (std::size_t k = 0; k < roots.size(); ++k) {
    for (int i = 0; i < sizes[k]; ++i) formulas.push_back(broadcast_at(done[roots[k]], i));
  }
  return formulas;
}

Vector written_out(const Vector& roots, const ElementName& name) {
  return written_out(roots, std::vector(roots.size(), 1), name);
}

double written_out_length(const Vector& roots) {
  double length = 0;
  for (const Expr& node : nodes_of(roots)) {
    if (node.op() == Op::matrix) continue;
    length += node.op() == Op::matrix_product ? node.operand(0).leaf().matrix.starts.back()
              : node.op() == Op::total        ? node.operand(0).size()
                                              : node.size();
  }
  return length;
}

std::vector<int> sizes_of(const Vector& arrays) {
  std::vector<int> sizes;
  for (const Expr& array : arrays) sizes.push_back(array.size());
  return sizes;
}

}  // namespace episweep::expr
