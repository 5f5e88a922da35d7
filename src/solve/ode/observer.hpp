// The functions of a run, from `peak` to `last_above`, and their derivatives.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "solve/ode/dense_output.hpp"
#include "solve/ode/lane.hpp"

namespace episweep::solve {

/// Gives formulas their values at the time for which a run pauses.
using AtPause = std::function<Vector(const Vector&)>;

/// A run is made of smooth pieces, which end at switches. An observer adds its code for the start
/// and end of each piece, and for the rare steps in which something happens to it.
class Observer {
 public:
  /// The edge of a piece, in the lanes `where`. `time_derivative` is that of its time.
  struct Edge {
    Expr where;
    Expr time_derivative;
  };

  virtual ~Observer() = default;
  virtual void reset(jit::Update& /*update*/) const {}
  virtual void enter(jit::Update& /*update*/, const Edge& /*edge*/) const {}
  virtual void leave(jit::Update& /*update*/, const Edge& /*edge*/) const {}
  /// Runs after every step, so it must be cheap. Returns whether `locate` has work to do.
  virtual Expr watch(jit::Update& /*update*/, const DenseOutput& /*dense*/,
                     Expr /*stepped*/) const {
    return 0;
  }
  virtual void locate(jit::Code& /*code*/, const DenseOutput& /*dense*/, Expr /*where*/) const {}
  /// Runs at each time within a step at which the run pauses for the call-back,
  virtual void pause(jit::Code& /*code*/, const AtPause& /*at_pause*/, Expr /*where*/) const {}
  /// and this after the last of them.
  virtual void resume(jit::Update& /*update*/) const {}

  /// Steps may go unwatched if each moves `x` in its present direction, and `is_undisturbed` holds
  /// after the last.
  struct Trend {
    Expr x;
    Expr is_rising;
  };
  virtual std::optional<Trend> trend() const { return std::nullopt; }
  /// Of the states, their slopes and the time. `dt` is the length of a step.
  virtual Expr is_undisturbed(double /*dt*/) const { return 1; }
};

/// A change in `x` that is no more than its rounding error.
inline Expr rounding_noise(Expr x) { return 0x1p-50 * abs(x); }

class Windows;

struct Observers {
  /// Declares its variables in `lane`.
  Observers(const Problem& problem, const System& system, Lane& lane);

  /// Adds the observers' code for a pause. Returns what must be set just before the call-back.
  jit::Update pause(jit::Code& code, const AtPause& at_pause, Expr where) const;
  void resume(jit::Code& code) const;

  std::vector<std::unique_ptr<Observer>> all;
  std::vector<const Windows*> windows;  ///< The first of `all`.
  /// With windows, a run pauses also where one opens. These tell the call-back about the pause.
  Expr is_saved_time = 1, paused_at;
  bool needs_pauses;
  Vector results;        ///< For each probe, at the end of a run.
  Vector sensitivities;  ///< Of the results, if the problem has seeds.

 private:
  Vector columns_;
  Expr next_save_;
};

}  // namespace episweep::solve
