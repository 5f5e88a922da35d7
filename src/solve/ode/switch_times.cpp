#include "solve/ode/switch_times.hpp"

#include <cmath>

#include "expr/array.hpp"
#include "expr/derivative.hpp"
#include "expr/interval.hpp"
#include "expr/series.hpp"

namespace episweep::solve {
namespace {

using expr::Op;
using expr::SymbolicInterval;

/// For a guard that is a straight line in time; infinite if it heads away from its threshold.
Expr line_crossing(const Switch& s, Expr slope) {
  const Expr at_zero = substitute(s.guard, {{expr::time(), 0}});
  if (!s.is_comparison()) {
    const Expr threshold = s.test.op() == Op::floor
                               ? s.mode + (slope > 0)
                               : end_of_piece(s.test.operand(0), s.mode, slope > 0);
    return select(abs(slope) > 0, (threshold - at_zero) / slope, HUGE_VAL);
  }
  return select(select(s.mode, slope > 0, slope < 0), -at_zero / slope, HUGE_VAL);
}

/// Whether the mode surely holds from `from` for `width`. The second bound, by the mean value
/// theorem, is the sharper one where a guard only comes near its threshold.
Expr is_clear(const Switch& s, Expr slope, Expr from, Expr width) {
  const Expr t = expr::time();
  const SymbolicInterval range{from, from + width};
  const SymbolicInterval slopes = enclose(slope, t, range);
  const Expr first = substitute(s.guard, {{t, from}});
  return s.holds_within(enclose(s.guard, t, range)) ||
         s.holds_within({first + width * min(slopes.low, 0), first + width * max(slopes.high, 0)});
}

}  // namespace

Expr next_switch_time(jit::Code& code, const Switches& switches, Expr where, Expr soon, Expr end,
                      Expr resolution) {
  const Expr from = code.temporary();
  const Expr width = code.temporary();
  Expr limit = end;
  Expr clear = 1;
  for (const Switch& s : switches.all()) {
    if (!s.timed || s.test.op() == Op::equal) continue;  // An equality holds for no length of time.
    const Expr slope = derivative(s.guard, expr::time());
    if (depends_on(slope, {expr::time()})) {
      clear = clear && all(is_clear(s, slope, from, width));
    } else {
      limit = lesser(least(line_crossing(s, slope)), limit);
    }
  }
  limit = code.keep(lesser(greater(limit, soon), end));
  if (clear.is(1)) return limit;

  // For curved guards the interval doubles while the mode surely holds, and halves where it may
  // not.
  // A search that is cut short only gives an early stop.
  constexpr double most_iterations = 400;
  const Expr iterations = code.temporary();
  const Expr searching = code.temporary();
  code.assign(jit::Update()
                  .set(from, soon)
                  .set(width, limit - soon)
                  .set(iterations, 0)
                  .set(searching, where));
  code.while_any(searching, [&] {
    code.assign(jit::Update()
                    .set_where(searching && clear, from, from + width)
                    .set(width, select(clear, 2, 0.5) * width)
                    .set(iterations, iterations + 1));
    code.assign(searching, searching && from < limit && width > 0.25 * resolution &&
                               iterations < most_iterations);
  });
  return lesser(from, limit);
}

}  // namespace episweep::solve
