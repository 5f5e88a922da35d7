#include "solve/ode/saved_time_probe.hpp"

#include "support/assert.hpp"

namespace episweep::solve {

SavedTimeProbe::SavedTimeProbe(const model::Probe& probe, Expr x, const System& system, Lane& lane)
    : lane_(lane),
      kind_(probe.kind),
      x_(x),
      x_sensitivity_(system.sensitivity(x)),
      argument_(probe.argument),
      value_(lane.declare(probe.symbol.size())),
      sensitivity_(lane.declare(probe.symbol.size())) {
  if (kind_ == model::Probe::Kind::sum) return;
  is_undefined_ = lane.declare(value_.size());
  best_ = lane.declare(value_.size());
  last_sensitivity_ = lane.declare(value_.size());
  last_time_ = lane.declare();
}

void SavedTimeProbe::reset(jit::Update& update) const {
  if (kind_ == model::Probe::Kind::sum) return;
  update.set({value_, best_, last_time_},
             {kind_ == model::Probe::Kind::integral ? 0 : NAN, 0, expr::time()});
}

jit::Update SavedTimeProbe::visit(Expr where, Expr time, Expr x, Expr dx) const {
  using enum model::Probe::Kind;
  jit::Update update;
  const auto record = [&](Expr condition, Expr value, Expr sensitivity) {
    update.set_where(where && condition, {value_, sensitivity_}, {value, sensitivity});
  };
  const Expr is_first = is_nan(value_);
  switch (kind_) {
    case sum: record(1, value_ + x, sensitivity_ + dx); return update;
    case peak: record(is_first || x > value_, x, dx); break;
    case trough: record(is_first || x < value_, x, dx); break;
    case peak_time:
      record(is_first || x > best_, time, 0);
      update.set_where(where && (is_first || x > best_), best_, x);
      break;
    case first_above: record(is_first && x > argument_, time, 0); break;
    case last_above: record(x > argument_, time, 0); break;
    case integral: {
      const Expr half_step = 0.5 * (time - last_time_);  // The trapezoidal rule.
      record(1, value_ + half_step * (best_ + x),
             sensitivity_ + half_step * (last_sensitivity_ + dx));
      update.set_where(where, {best_, last_sensitivity_, last_time_}, {x, dx, time});
      break;
    }
    case final:
    case at:
    case steady:
    case critical:
    case log_likelihood: fail_assertion("this probe has no incidence left in it");
  }
  return update.set_where(where && is_nan(x), is_undefined_, 1);
}

void SavedTimeProbe::pause(jit::Code& code, const AtPause& at_pause, Expr where) const {
  const Expr counts = where && (kind_ == model::Probe::Kind::sum ? argument_ : Expr(1));
  code.if_any(counts, [&] {
    const Vector now = at_pause({x_, x_sensitivity_});
    code.assign(visit(counts, lane_.next_save, now[0], now[1]));
  });
}

}  // namespace episweep::solve
