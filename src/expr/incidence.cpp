#include "expr/incidence.hpp"

#include "expr/walk.hpp"

namespace episweep::expr {

Vector incidences_in(const Vector& roots) {
  Vector found = nodes_of(roots);
  std::erase_if(found, [](const Expr& node) { return node.op() != Op::incidence; });
  return found;
}

Expr replace_incidences(Expr e, const std::function<Expr(Expr rate, Expr width)>& change) {
  const auto replace = [&](const Expr& /*old*/, const Expr& node) {
    return node.op() == Op::incidence ? change(node.operand(0), node.operand(1)) : node;
  };
  return transform({e}, replace).front();
}

Expr with_constant_rates(Expr e) {
  return replace_incidences(e, [](Expr rate, Expr width) { return rate * width; });
}

}  // namespace episweep::expr
