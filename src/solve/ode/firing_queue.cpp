#include "solve/ode/firing_queue.hpp"

namespace episweep::solve {

FiringQueue::FiringQueue(int capacity, const Vector& like, Lane& lane) : firings_(capacity) {
  for (Vector& firing : firings_) firing = lane.declare_like(like);
}

void FiringQueue::push(jit::Update& update, Expr where, const Vector& firing) const {
  const auto gives_way = [&](std::size_t i) { return where && firing[0] < firings_[i][0]; };
  for (std::size_t i = 0; i < firings_.size(); ++i) {
    for (std::size_t k = 0; k < firing.size(); ++k) {
      update.set_where(
          gives_way(i), firings_[i][k],
          i == 0 ? firing[k] : select(gives_way(i - 1), firings_[i - 1][k], firing[k]));
    }
  }
}

void FiringQueue::pop(jit::Update& update, Expr where) const {
  for (std::size_t i = 0; i + 1 < firings_.size(); ++i)
    update.set_where(where, firings_[i], firings_[i + 1]);
  update.set_where(where, firings_.back().front(), HUGE_VAL);
}

void FiringQueue::cancel_after(jit::Update& update, Expr where, Expr time) const {
  for (const Vector& firing : firings_)
    update.set_where(where && firing[0] > time, firing[0], HUGE_VAL);
}

}  // namespace episweep::solve
