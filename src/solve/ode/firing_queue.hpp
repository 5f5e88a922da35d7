// The firings of one event that have been triggered and are yet to happen.
#pragma once

#include "solve/ode/lane.hpp"

namespace episweep::solve {

/// A firing is its time, followed by whatever is kept with it. They are in the order of their
/// times, and otherwise in that of their triggers. An empty place has an infinite time.
class FiringQueue {
 public:
  /// Declares in `lane` room for so many firings, with the sizes of `like`.
  FiringQueue(int capacity, const Vector& like, Lane& lane);

  const Vector& front() const { return firings_.front(); }
  Expr is_full() const { return firings_.back().front() < HUGE_VAL; }

  void push(jit::Update& update, Expr where, const Vector& firing) const;
  void pop(jit::Update& update, Expr where) const;
  /// Drops the firings whose time is after `time`.
  void cancel_after(jit::Update& update, Expr where, Expr time) const;

 private:
  std::vector<Vector> firings_;
};

}  // namespace episweep::solve
