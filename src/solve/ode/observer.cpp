#include "solve/ode/observer.hpp"

#include "expr/derivative.hpp"
#include "solve/ode/saved_time_probe.hpp"
#include "solve/ode/windows.hpp"
#include "support/assert.hpp"

namespace episweep::solve {
namespace {

using jit::Update;
using Kind = model::Probe::Kind;

constexpr double unknown = NAN;

/// A result and its sensitivity. Without seeds the latter is no variable and costs nothing.
class Recorded {
 public:
  Recorded(int size, const System& system, Lane& lane)
      : value(lane.declare(size)),
        sensitivity(system.seeds.empty() ? Expr(0) : lane.declare(size)) {}

  void set_where(Update& update, Expr where, Expr new_value, Expr new_sensitivity) const {
    update.set_where(where, value, new_value);
    if (!sensitivity.is(0)) update.set_where(where, sensitivity, new_sensitivity);
  }

  Expr value;
  Expr sensitivity;
};

/// What the observers of maxima and of crossings share: knowing when `x` turns from rise to fall.
class TurningPointObserver : public Observer {
 public:
  std::optional<Trend> trend() const override { return Trend{varying_, rising_}; }

  Expr is_undisturbed(double dt) const override {
    return select(rising_, rate_, -rate_) * dt >= -rounding_noise(varying_);
  }

 protected:
  /// It watches `x` less `level`, which is constant.
  TurningPointObserver(Expr x, Expr level, int size, const System& system, Lane& lane)
      : varying_(x),
        x_(x - level),
        sensitivity_(system.sensitivity(x_)),
        rate_(tangent(x_, system.along(lane.slope))),
        rising_(lane.declare(size)) {}

  DenseOutput own_part(const DenseOutput& dense) const {
    return dense.restricted_to({x_, sensitivity_}, rising_.size());
  }

  void start_watching(Update& update, const Edge& edge) const {
    update.set_where(edge.where, rising_, rate_ >= 0);
  }

  Expr turns(Update& update, const DenseOutput& dense, Expr stepped) const {
    const Expr rises = dense.end_rate(x_) > 0;
    update.set_where(stepped, rising_, rises);
    return stepped && rising_ && !rises;
  }

  Expr varying_;
  Expr x_;
  Expr sensitivity_;
  Expr rate_;
  Expr rising_;
};

class Maximum : public TurningPointObserver {
 public:
  Maximum(Expr x, int size, const System& system, Lane& lane)
      : TurningPointObserver(x, 0, size, system, lane),
        height(size, system, lane),
        time(size, system, lane) {}

  void reset(Update& update) const override {
    update.set({height.value, time.value}, {-HUGE_VAL, unknown});
  }

  void enter(Update& update, const Edge& edge) const override {
    start_watching(update, edge);
    leave(update, edge);
  }

  void leave(Update& update, const Edge& edge) const override {
    const Expr higher = edge.where && x_ > height.value;
    height.set_where(update, higher, x_,
                     sensitivity_ + select(edge.time_derivative, rate_ * edge.time_derivative, 0));
    time.set_where(update, higher, expr::time(), edge.time_derivative);
  }

  Expr watch(Update& update, const DenseOutput& dense, Expr stepped) const override {
    return turns(update, dense, stepped);
  }

  void locate(jit::Code& code, const DenseOutput& whole, Expr where) const override {
    const DenseOutput dense = own_part(whole);
    dense.find_root(where, dense.rate(x_), 0, 1);
    const Expr higher = where && dense.value(x_) > height.value;
    Update update;
    height.set_where(update, higher, dense.value(x_), dense.value(sensitivity_));
    time.set_where(update, higher, dense.value(expr::time()),
                   -dense.rate(sensitivity_) / dense.rate_of(dense.rate(x_)));
    code.assign(update);
  }

  Recorded height;
  Recorded time;
};

/// The first or the last time at which `x` is above a level.
class Crossing : public TurningPointObserver {
 public:
  Crossing(Expr x, Expr level, int size, bool first, const System& system, Lane& lane)
      : TurningPointObserver(x, level, size, system, lane),
        time(size, system, lane),
        first_(first),
        above_(lane.declare(size)),
        turned_(lane.declare(size)) {}

  void reset(Update& update) const override { time.set_where(update, 1, unknown, unknown); }

  void enter(Update& update, const Edge& edge) const override {
    start_watching(update, edge);
    update.set_where(edge.where, above_, x_ > 0);
    leave(update, edge);
  }

  void leave(Update& update, const Edge& edge) const override {
    time.set_where(update, edge.where && wanted() && x_ > 0, expr::time(), edge.time_derivative);
  }

  Expr watch(Update& update, const DenseOutput& dense, Expr stepped) const override {
    const Expr turned = turns(update, dense, stepped);
    update.set(turned_, turned).set_where(stepped, above_, x_ > 0);
    return stepped && (first_ ? wanted() && (x_ > 0 || turned) : x_ <= 0 && (above_ || turned));
  }

  Expr is_undisturbed(double dt) const override {
    return TurningPointObserver::is_undisturbed(dt) && equal(above_, x_ > 0);
  }

  /// `x` may rise above zero and fall back within a step, so the search starts from its maximum.
  void locate(jit::Code& code, const DenseOutput& whole, Expr where) const override {
    const DenseOutput dense = own_part(whole);
    code.assign(dense.theta(), first_ ? 1 : 0);
    dense.find_root(where && turned_, dense.rate(x_), 0, 1);
    const Expr crosses = code.keep(where && (dense.value(x_) > 0 || !turned_ || above_));
    if (first_) {
      dense.find_root(crosses, -dense.value(x_), 0, dense.theta());
    } else {
      dense.find_root(crosses, dense.value(x_), dense.theta(), 1);
    }
    Update update;
    time.set_where(update, crosses, dense.value(expr::time()),
                   -dense.value(sensitivity_) / dense.rate(x_));
    code.assign(update);
  }

  Recorded time;

 private:
  Expr wanted() const { return first_ ? is_nan(time.value) : Expr(1); }

  bool first_;
  Expr above_;
  Expr turned_;
};

class Snapshot : public Observer {
 public:
  Snapshot(Expr x, int size, Expr when, const Problem& problem, const System& system, Lane& lane)
      : record(size, system, lane),
        is_now_(!problem.events.empty() && abs(when - expr::time()) <= time_resolution(problem)),
        rate_(tangent(x, system.along(lane.slope))),
        x_(x),
        when_(when),
        due_(lane.declare(when.size())),
        sensitivity_(system.sensitivity(x)),
        time_derivative_(system.sensitivity(when)) {}

  void reset(Update& update) const override {
    record.set_where(update, 1, unknown, unknown);
    update.set(due_, select(when_ >= expr::time(), when_, HUGE_VAL));
  }

  /// The value at an event's instant is the one after it.
  void enter(Update& update, const Edge& edge) const override {
    record.set_where(update, edge.where && is_now_, x_,
                     sensitivity_ + select(time_derivative_, rate_ * time_derivative_, 0));
  }

  Expr watch(Update& /*update*/, const DenseOutput& /*dense*/, Expr stepped) const override {
    return stepped && due_ <= expr::time();
  }

  Expr is_undisturbed(double /*dt*/) const override { return due_ > expr::time(); }

  void locate(jit::Code& code, const DenseOutput& whole, Expr where) const override {
    const bool is_one_time = when_.size() == 1;
    const DenseOutput dense =
        is_one_time ? whole : whole.restricted_to({x_, sensitivity_}, when_.size());
    code.assign(dense.theta(), 1 - (expr::time() - when_) / dense.length());
    const Vector values = is_one_time ? dense.at_time({x_, sensitivity_}, when_)
                                      : Vector{dense.value(x_), dense.value(sensitivity_)};
    Update update;
    record.set_where(update, where, values[0],
                     values[1] + select(time_derivative_, dense.rate(x_) * time_derivative_, 0));
    code.assign(update.set_where(where, due_, HUGE_VAL));
  }

  Recorded record;

 private:
  Expr is_now_;
  Expr rate_;
  Expr x_;
  Expr when_;
  Expr due_;
  Expr sensitivity_;
  Expr time_derivative_;
};

}  // namespace

Observers::Observers(const Problem& problem, const System& system, Lane& lane)
    : needs_pauses(!problem.saved.empty()),
      columns_(problem.data.columns),
      next_save_(lane.next_save) {
  const auto add = [&]<class T>(std::unique_ptr<T> observer) -> const T* {
    return static_cast<const T*>(all.emplace_back(std::move(observer)).get());
  };
  std::unordered_map<Expr, const Maximum*> maxima;
  const auto maximum = [&](Expr x, int size) {
    if (!maxima.contains(x) || maxima[x]->height.value.size() != size)
      maxima[x] = add(std::make_unique<Maximum>(x, size, system, lane));
    return maxima[x];
  };

  for (expr::Set widths; const System::Incidence& incidence : system.incidences) {
    if (widths.insert(incidence.width).second)
      windows.push_back(add(std::make_unique<Windows>(incidence.width, system, lane)));
  }
  if (!windows.empty()) {
    is_saved_time = lane.declare();
    paused_at = lane.declare();
  }

  for (std::size_t i = 0; i < problem.probes.size(); ++i) {
    const model::Probe& probe = problem.probes[i];
    const Expr x = system.watched[i].x;
    const int size = probe.symbol.size();
    const Expr integral = system.watched[i].integral;
    const auto report = [&](Expr value, Expr sensitivity) {
      // The quadrature is NaN if `x` ever was, and then nothing is known of its course.
      results.push_back(select(is_nan(integral), unknown, value));
      if (!system.seeds.empty()) sensitivities.push_back(sensitivity);
    };
    const auto report_record = [&](const Recorded& record, Expr sign = 1) {
      report(select(record.value > -HUGE_VAL, sign * record.value, unknown),
             sign * record.sensitivity);
    };
    if (is_at_saved_times(probe)) {
      const auto* observer = add(std::make_unique<SavedTimeProbe>(probe, x, system, lane));
      report(observer->result(), observer->sensitivity());
      needs_pauses = true;
      continue;
    }
    switch (probe.kind) {
      case Kind::peak: report_record(maximum(x, size)->height); break;
      case Kind::peak_time: report_record(maximum(x, size)->time); break;
      case Kind::trough: report_record(maximum(-x, size)->height, -1); break;
      case Kind::integral: report(integral, system.sensitivity(integral)); break;
      case Kind::at:
        report_record(
            add(std::make_unique<Snapshot>(x, size, probe.argument, problem, system, lane))
                ->record);
        break;
      case Kind::first_above:
      case Kind::last_above:
        report_record(add(std::make_unique<Crossing>(x, probe.argument, size,
                                                     probe.kind == Kind::first_above, system, lane))
                          ->time);
        break;
      case Kind::final: report(x, system.sensitivity(x)); break;
      case Kind::sum:
      case Kind::log_likelihood:
      case Kind::steady:
      case Kind::critical: fail_assertion("every probe of a problem needs a run");
    }
  }
}

Update Observers::pause(jit::Code& code, const AtPause& at_pause, Expr where) const {
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i]->pause(code, at_pause, i < windows.size() ? where : where && is_saved_time);
  // The call-back may write only what the loop assigns.
  Update update;
  update.set_where(where, columns_, Vector(columns_.size()));
  if (!windows.empty()) update.set({paused_at, is_saved_time}, {next_save_, is_saved_time > 0});
  return update;
}

void Observers::resume(jit::Code& code) const {
  Update update;
  for (const auto& observer : all) observer->resume(update);
  code.assign(update);
}

}  // namespace episweep::solve
