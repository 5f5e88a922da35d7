#include "solve/steady/forcing.hpp"

#include "expr/functions.hpp"
#include "expr/series.hpp"
#include "expr/walk.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Op;

Expr is_still_forced(const Dynamics& dynamics) {
  const expr::Set of_time = dependents(dynamics.rates, {expr::time()});
  const auto will_flip = [](Expr test) {
    return !equal(test, substitute(test, {{expr::time(), far_future}}));
  };
  const auto combine = [&](Expr node, const std::array<Expr, 3>& forced) -> Expr {
    if (!of_time.contains(node)) return 0;
    const auto [a, b, c] = node.node()->operands;
    const Expr either = forced[0] || forced[1];
    const Op op = node.op();
    if (function_of(op).never_settles) return 1;
    if (op == Op::less || op == Op::less_equal) return either || will_flip(node);
    if (op == Op::abs || op == Op::min || op == Op::max) return either || will_flip(a < b);
    if (op == Op::series) return either || will_flip(piece_of_series(node));
    if (op == Op::checked) return forced[2];
    if (op == Op::select) return forced[0] || select(a, forced[1], forced[2]);
    // A factor that stays zero cancels the other's forcing.
    if (op == Op::mul || op == Op::logical_and)
      return either && (forced[0] || a) && (forced[1] || b);
    return either;
  };
  Expr any;
  for (const Expr& forced : expr::fold<Expr>(dynamics.rates, combine)) any = any || forced;
  return any;
}

}  // namespace episweep::solve
