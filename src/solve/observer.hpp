// The functions of a run, from `peak` to `last_above`, and their derivatives.
#pragma once

#include <cmath>
#include <memory>

#include "solve/lane.hpp"
#include "solve/path.hpp"

namespace episweep::solve {

/// A run is made of smooth pieces, which end at switches. An observer adds its code for the start
/// and end of each piece, and for the rare steps in which something happens to it.
class Observer {
 public:
  /// The edge of a piece, in the lanes `where`. `shift` is the derivative of its time.
  struct Edge {
    Expr where;
    Expr shift;
  };

  virtual ~Observer() = default;
  virtual void reset(jit::Update& /*update*/) const {}
  virtual void enter(jit::Update& /*update*/, const Edge& /*edge*/) const {}
  virtual void leave(jit::Update& /*update*/, const Edge& /*edge*/) const {}
  /// Runs after every step, so it must be cheap. Returns whether `locate` has work to do.
  virtual Expr watch(jit::Update& update, const Path& path, Expr stepped) const = 0;
  virtual void locate(jit::Code& code, const Path& path, Expr where) const = 0;
};

struct Observers {
  /// Declares its variables in `lane`.
  Observers(const Problem& problem, const System& system, Lane& lane);

  std::vector<std::unique_ptr<Observer>> all;
  Vector results;  ///< For each probe, at the end of a run.
  Vector changes;  ///< Their derivatives, if the problem has a direction.
};

}  // namespace episweep::solve
