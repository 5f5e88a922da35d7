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

/// Solves x = c + `coupled`(x). The residual `r` is at once the next term of that series.
struct Iteration {
  jit::Code& code;
  const InnerProduct& inner;
  std::function<Vector(const Vector&)> coupled;
  Vector x, r;
  Expr residual;  ///< The squared norm of what the solution x + r still lacks.
  Expr is_valid;

  Expr is_open() const { return is_valid && residual > squared_residual_limit; }

  /// Sums the series while its terms fall fast, as they do where the stiffness is within the
  /// strata. A term costs a third of an iteration of BiCGSTAB.
  void relax() const {
    constexpr double slowest_squared_fall = 0.1;
    // One term may be as large as the one before: it takes a few to go round a cycle of states.
    constexpr double grace = 1e3;
    const Expr bound = code.temporary(), active = code.temporary(), last_size = code.keep(residual);
    code.assign(jit::Update().set(bound, grace * residual).set(active, is_open()));
    code.while_any(active, [&] {
      const Vector next = coupled(r);
      const Expr size = inner(next, next);
      // The solution includes this term, so its error is about the one after.
      code.assign(jit::Update()
                      .set_where(active, x, x + r)
                      .set_where(active, r, next)
                      .set_where(active, residual, size * lesser(size / last_size, 1))
                      .set({last_size, bound}, {size, slowest_squared_fall * bound}));
      code.assign(active, active && is_open() && last_size < bound);
    });
  }

  void bicgstab() const {
    const Vector p = code.keep(r), shadow = code.keep(r);
    const Expr rho = code.keep(inner(r, r)), count = code.temporary();
    const Expr active = is_open() && count < most_krylov_iterations;
    code.assign(count, 0);
    code.while_any(active, [&] {
      const Vector v = p - coupled(p);
      const Expr alpha = rho / inner(shadow, v);
      const Vector s = r - alpha * v;
      const Vector t = s - coupled(s);
      const Expr omega = select(inner(t, t) > 0, inner(t, s) / inner(t, t), 0);
      const Vector next = s - omega * t;
      const Expr next_rho = inner(shadow, next);
      code.assign(jit::Update()
                      .set_where(active, x, x + alpha * p + omega * s)
                      .set_where(active, residual, inner(next, next))
                      .set_where(active, r, next)
                      .set(p, next + next_rho / rho * (alpha / omega) * (p - omega * v))
                      .set({rho, count}, {next_rho, count + 1}));
    });
  }
};

}  // namespace

LinearSolver krylov_solver(jit::Code& code, const Rhs& rhs, Expr shift, const InnerProduct& inner,
                           Expr where) {
  // With the local part P of the matrix, and the rest -N, the system is x = P⁻¹ b + P⁻¹ N x.
  const Vector b = code.temporaries(rhs.y);
  const SparseLu local(shift, expr::local_jacobian(rhs.f, rhs.y), static_cast<int>(b.size()));
  const Vector both = with_invariants_kept(
      code, join(local.solve(b), local.solve(expr::nonlocal_tangent(rhs.f, rhs.y, b))), b);
  const Vector preconditioned(both.begin(), both.begin() + std::ssize(b));
  const Vector image(both.begin() + std::ssize(b), both.end());
  const Iteration iteration{code,
                            inner,
                            [&](const Vector& v) { return substitute(image, expr::pair_up(b, v)); },
                            code.temporaries(b),
                            code.temporaries(b),
                            code.temporary(),
                            code.keep(where && local.has_positive_pivots())};

  const jit::Statement routine = code.routine([&] {
    code.assign(jit::Update()
                    .set(iteration.x, Vector(b.size()))
                    .set(iteration.r, preconditioned)
                    .set(iteration.residual, inner(preconditioned, preconditioned)));
    iteration.relax();
    code.if_any(iteration.is_open(), [&] { iteration.bicgstab(); });
    code.assign(iteration.is_valid,
                iteration.is_valid && iteration.residual <= squared_residual_limit);
  });
  const auto solve = [=, &code, x = iteration.x, r = iteration.r](const Vector& right) {
    code.assign(jit::Update().set(b, right));
    code.call(routine);
    return code.keep(x + r);
  };
  return {solve, iteration.is_valid};
}

}  // namespace episweep::solve
