#include "model/incidence.hpp"

#include <cmath>

#include "expr/incidence.hpp"

namespace episweep::model {

Expr function_of_run(Model& model, TimeSpan span, Probe::Kind kind, Expr x, Expr argument,
                     int size) {
  using enum Probe::Kind;
  if (kind == steady) x = with_constant_rates(x);
  if ((kind != at && kind != final) || !has_incidence(x))
    return add_probe(model, kind, x, argument, size);

  const Expr t = expr::time();
  const Expr when = kind == at ? argument : span.end;
  x = replace_incidences(x, [&](Expr rate, Expr width) {
    const Expr is_within = t > when - width && (kind == at ? t < when : Expr(1));
    const Expr integrand = select(is_within, rate, 0);
    return select(width > 0, add_probe(model, integral, integrand, {}, integrand.size()), NAN);
  });
  // A probe of probes would take a second run.
  if (depends_on(x, join(state_symbols(model), {t, rt_symbol()})))
    return add_probe(model, kind, x, argument, size);
  return select(when >= span.start && when <= span.end, x, NAN);
}

}  // namespace episweep::model
