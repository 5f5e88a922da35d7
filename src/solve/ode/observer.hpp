// The functions of a run, from `peak` to `last_above`, and their derivatives.
#pragma once

#include <cmath>
#include <memory>
#include <optional>

#include "solve/ode/dense_output.hpp"
#include "solve/ode/lane.hpp"

namespace episweep::solve {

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
  virtual Expr watch(jit::Update& update, const DenseOutput& dense, Expr stepped) const = 0;
  virtual void locate(jit::Code& code, const DenseOutput& dense, Expr where) const = 0;

  /// Steps may go unwatched if each moves `x` in its present direction, and `is_undisturbed` holds
  /// after the last.
  struct Trend {
    Expr x;
    Expr is_rising;
  };
  virtual std::optional<Trend> trend() const { return std::nullopt; }
  /// Of the states, their slopes and the time. `dt` is the length of a step.
  virtual Expr is_undisturbed(double dt) const = 0;
};

/// A change in `x` that is no more than its rounding error.
inline Expr rounding_noise(Expr x) { return 0x1p-50 * abs(x); }

struct Observers {
  /// Declares its variables in `lane`.
  Observers(const Problem& problem, const System& system, Lane& lane);

  std::vector<std::unique_ptr<Observer>> all;
  Vector results;        ///< For each probe, at the end of a run.
  Vector sensitivities;  ///< Of the results, if the problem has seeds.
};

}  // namespace episweep::solve
