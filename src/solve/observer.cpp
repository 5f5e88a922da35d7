#include "solve/observer.hpp"

#include "expr/derivative.hpp"

namespace episweep::solve {
namespace {

using jit::Update;
using Kind = model::Probe::Kind;

constexpr double unknown = NAN;

/// A result and its derivative. Without a direction the latter is no variable and costs nothing.
class Record {
 public:
  Record(const System& system, Lane& lane)
      : value(lane.declare()), change(system.seeds.empty() ? Expr(0) : lane.declare()) {}

  void set_where(Update& update, Expr where, Expr new_value, Expr new_change) const {
    update.set_where(where, value, new_value);
    if (!change.is(0)) update.set_where(where, change, new_change);
  }

  Expr value;
  Expr change;
};

/// What the observers of maxima and of crossings share: knowing when `x` turns from rise to fall.
class Follower : public Observer {
 protected:
  Follower(Expr x, const System& system, Lane& lane)
      : x_(x),
        change_(system.change(x)),
        rate_(tangent(x, system.along(lane.slope))),
        rising_(lane.declare()) {}

  void start_following(Update& update, const Edge& edge) const {
    update.set_where(edge.where, rising_, rate_ >= 0);
  }

  Expr turns(Update& update, const Path& path, Expr stepped) const {
    const Expr rises = path.end_rate(x_) > 0;
    update.set_where(stepped, rising_, rises);
    return stepped && rising_ && !rises;
  }

  Expr x_;
  Expr change_;
  Expr rate_;
  Expr rising_;
};

class Maximum : public Follower {
 public:
  Maximum(Expr x, const System& system, Lane& lane)
      : Follower(x, system, lane), height(system, lane), time(system, lane) {}

  void reset(Update& update) const override {
    update.set({height.value, time.value}, {-HUGE_VAL, unknown});
  }

  void enter(Update& update, const Edge& edge) const override {
    start_following(update, edge);
    leave(update, edge);
  }

  void leave(Update& update, const Edge& edge) const override {
    const Expr higher = edge.where && x_ > height.value;
    height.set_where(update, higher, x_, change_ + select(edge.shift, rate_ * edge.shift, 0));
    time.set_where(update, higher, expr::time(), edge.shift);
  }

  Expr watch(Update& update, const Path& path, Expr stepped) const override {
    return turns(update, path, stepped);
  }

  void locate(jit::Code& code, const Path& path, Expr where) const override {
    path.find_root(where, path.rate(x_), 0, 1);
    const Expr higher = where && path.value(x_) > height.value;
    Update update;
    height.set_where(update, higher, path.value(x_), path.value(change_));
    time.set_where(update, higher, path.value(expr::time()),
                   -path.rate(change_) / path.rate_of(path.rate(x_)));
    code.assign(update);
  }

  Record height;
  Record time;
};

/// The first or the last time at which `x` is above zero.
class Crossing : public Follower {
 public:
  Crossing(Expr x, bool first, const System& system, Lane& lane)
      : Follower(x, system, lane),
        time(system, lane),
        first_(first),
        above_(lane.declare()),
        turned_(lane.declare()) {}

  void reset(Update& update) const override { time.set_where(update, 1, unknown, unknown); }

  void enter(Update& update, const Edge& edge) const override {
    start_following(update, edge);
    update.set_where(edge.where, above_, x_ > 0);
    leave(update, edge);
  }

  void leave(Update& update, const Edge& edge) const override {
    time.set_where(update, edge.where && wanted() && x_ > 0, expr::time(), edge.shift);
  }

  Expr watch(Update& update, const Path& path, Expr stepped) const override {
    const Expr turned = turns(update, path, stepped);
    update.set(turned_, turned).set_where(stepped, above_, x_ > 0);
    return stepped && (first_ ? wanted() && (x_ > 0 || turned) : x_ <= 0 && (above_ || turned));
  }

  /// `x` may rise above zero and fall back within a step, so the search starts from its crest.
  void locate(jit::Code& code, const Path& path, Expr where) const override {
    code.assign(path.theta(), first_ ? 1 : 0);
    path.find_root(where && turned_, path.rate(x_), 0, 1);
    const Expr crosses = code.keep(where && (path.value(x_) > 0 || !turned_ || above_));
    if (first_) {
      path.find_root(crosses, -path.value(x_), 0, path.theta());
    } else {
      path.find_root(crosses, path.value(x_), path.theta(), 1);
    }
    Update update;
    time.set_where(update, crosses, path.value(expr::time()), -path.value(change_) / path.rate(x_));
    code.assign(update);
  }

  Record time;

 private:
  Expr wanted() const { return first_ ? is_nan(time.value) : Expr(1); }

  bool first_;
  Expr above_;
  Expr turned_;
};

class Snapshot : public Observer {
 public:
  Snapshot(Expr x, Expr when, const System& system, Lane& lane)
      : record(system, lane),
        x_(x),
        when_(when),
        due_(lane.declare()),
        change_(system.change(x)),
        shift_(system.change(when)) {}

  void reset(Update& update) const override {
    record.set_where(update, 1, unknown, unknown);
    update.set(due_, select(when_ >= expr::time(), when_, HUGE_VAL));
  }

  Expr watch(Update& /*update*/, const Path& /*path*/, Expr stepped) const override {
    return stepped && due_ <= expr::time();
  }

  void locate(jit::Code& code, const Path& path, Expr where) const override {
    code.assign(path.theta(), 1 - (expr::time() - when_) / path.length());
    const Vector values = path.at_time({x_, change_}, when_);
    Update update;
    record.set_where(update, where, values[0],
                     values[1] + select(shift_, path.rate(x_) * shift_, 0));
    code.assign(update.set_where(where, due_, HUGE_VAL));
  }

  Record record;

 private:
  Expr x_;
  Expr when_;
  Expr due_;
  Expr change_;
  Expr shift_;
};

}  // namespace

Observers::Observers(const Problem& problem, const System& system, Lane& lane) {
  const auto add = [&]<class T>(std::unique_ptr<T> observer) -> const T* {
    return static_cast<const T*>(all.emplace_back(std::move(observer)).get());
  };
  std::unordered_map<Expr, const Maximum*> maxima;
  const auto maximum = [&](Expr x) {
    if (!maxima.contains(x)) maxima[x] = add(std::make_unique<Maximum>(x, system, lane));
    return maxima[x];
  };

  for (std::size_t i = 0; i < problem.probes.size(); ++i) {
    const model::Probe& probe = problem.probes[i];
    const Expr x = system.watched[i].x;
    const Expr integral = system.watched[i].integral;
    const auto report = [&](Expr value, Expr change) {
      // The quadrature is NaN if `x` ever was, and then nothing is known of its course.
      results.push_back(select(is_nan(integral), unknown, value));
      if (!system.seeds.empty()) changes.push_back(change);
    };
    const auto report_record = [&](const Record& record, Expr sign = 1) {
      report(select(record.value > -HUGE_VAL, sign * record.value, unknown), sign * record.change);
    };
    switch (probe.kind) {
      case Kind::peak: report_record(maximum(x)->height); break;
      case Kind::peak_time: report_record(maximum(x)->time); break;
      case Kind::trough: report_record(maximum(-x)->height, -1); break;
      case Kind::integral: report(integral, system.change(integral)); break;
      case Kind::at:
        report_record(add(std::make_unique<Snapshot>(x, probe.argument, system, lane))->record);
        break;
      case Kind::first_above:
      case Kind::last_above:
        report_record(add(std::make_unique<Crossing>(x - probe.argument,
                                                     probe.kind == Kind::first_above, system, lane))
                          ->time);
        break;
      default: report(x, system.change(x));
    }
  }
}

}  // namespace episweep::solve
