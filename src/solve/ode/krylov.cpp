#include "solve/ode/krylov.hpp"

#include "expr/derivative.hpp"
#include "expr/walk.hpp"
#include "solve/sparse_lu.hpp"

namespace episweep::solve {
namespace {

/// The method's weights multiply a stage's error by up to a hundred.
constexpr double squared_residual_limit = 1e-6;
/// After these the step is rejected. A shorter one is nearer its preconditioner.
constexpr double most_krylov_iterations = 200;

/// `formulas`, with all that does not depend on `varying` computed now, and once.
Vector with_invariants_kept(jit::Code& code, const Vector& formulas, const Vector& varying) {
  const expr::Set varies = dependents(formulas, varying);
  Vector invariants;
  expr::Set seen;
  for (const Expr& node : expr::nodes_of(formulas)) {
    for (const Expr& operand : node.operands()) {
      if (varies.contains(node) && !varies.contains(operand) && arity(operand.op()) > 0 &&
          seen.insert(operand).second)
        invariants.push_back(operand);
    }
  }
  return substitute(formulas, expr::pair_up(invariants, code.keep(invariants)));
}

}  // namespace

LinearSolver krylov_solver(jit::Code& code, const Rhs& rhs, Expr shift, const InnerProduct& inner,
                           Expr where) {
  const Vector b = code.temporaries(rhs.y);
  const SparseLu local(shift, expr::local_jacobian(rhs.f, rhs.y), static_cast<int>(b.size()));
  const Vector both = with_invariants_kept(
      code, join(local.solve(b), local.solve(shift * b - tangent(rhs.f, expr::pair_up(rhs.y, b)))),
      b);
  const Vector preconditioned(both.begin(), both.begin() + std::ssize(b));
  const Vector image(both.begin() + std::ssize(b), both.end());
  const auto apply = [&](const Vector& v) { return substitute(image, expr::pair_up(b, v)); };

  const Vector x = code.temporaries(b), r = code.temporaries(b), p = code.temporaries(b);
  const Vector shadow = code.temporaries(b);
  const Expr rho = code.temporary(), residual = code.temporary(), count = code.temporary();
  const Expr is_valid = code.keep(where && local.has_positive_pivots());
  const jit::Statement routine = code.routine([&] {
    const Expr first = inner(preconditioned, preconditioned);
    code.assign(jit::Update()
                    .set(x, Vector(x.size()))
                    .set(join(join(r, p), shadow),
                         join(join(preconditioned, preconditioned), preconditioned))
                    .set({rho, residual, count}, {first, first, 0}));
    const Expr active =
        is_valid && residual > squared_residual_limit && count < most_krylov_iterations;
    code.while_any(active, [&] {
      const Vector v = apply(p);
      const Expr alpha = rho / inner(shadow, v);
      const Vector s = r - alpha * v;
      const Vector t = apply(s);
      const Expr omega = select(inner(t, t) > 0, inner(t, s) / inner(t, t), 0);
      const Vector next = s - omega * t;
      const Expr next_rho = inner(shadow, next);
      code.assign(jit::Update()
                      .set_where(active, x, x + alpha * p + omega * s)
                      .set_where(active, residual, inner(next, next))
                      .set(r, next)
                      .set(p, next + next_rho / rho * (alpha / omega) * (p - omega * v))
                      .set({rho, count}, {next_rho, count + 1}));
    });
    code.assign(is_valid, is_valid && residual <= squared_residual_limit);
  });
  const auto solve = [=, &code](const Vector& right) {
    code.assign(jit::Update().set(b, right));
    code.call(routine);
    return code.keep(x);
  };
  return {solve, is_valid};
}

}  // namespace episweep::solve
