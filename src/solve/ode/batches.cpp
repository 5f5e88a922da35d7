#include "solve/ode/batches.hpp"

#include <algorithm>
#include <bit>

#include "solve/outcome.hpp"
#include "support/assert.hpp"
#include "support/cancellation.hpp"

namespace episweep::solve {

Batches::Batches(int runs, int slots, int lanes, int running)
    : slots_(slots),
      lanes_(lanes),
      batches_((runs + lanes - 1) / lanes),
      running_(running),
      data_(slots_ * places()) {
  EPISWEEP_ASSERT(std::has_single_bit(static_cast<unsigned>(lanes)));
}

void Batches::fill(int slot, const double* values, int count) {
  for (int place = 0; place < count; place += lanes_) {
    std::copy_n(values + place, std::min(lanes_, count - place), &at(place, slot));
  }
}

void Batches::call_on(std::size_t batch, const jit::Kernel& kernel, const jit::Frame& frame,
                      const jit::Call& call) {
  const std::size_t size = slots_ * lanes_;
  std::copy_n(&data_[batch * size], size, frame.slot(0));
  kernel(frame, call);
  std::copy_n(frame.slot(0), size, &data_[batch * size]);
}

void Batches::pass(const jit::Kernel& kernel, const jit::Frame& frame, const jit::Call& call) {
  for (int batch = 0; batch < batches_; ++batch) call_on(batch, kernel, frame, call);
}

int Batches::pack(int among) {
  int busy = 0;
  for (int back = among - 1; busy <= back;) {
    if (at(busy, running_) != 0) {
      ++busy;
    } else if (at(back, running_) == 0) {
      --back;
    } else {
      for (int slot = 0; slot < static_cast<int>(slots_); ++slot)
        std::swap(at(busy, slot), at(back, slot));
    }
  }
  return busy;
}

void Batches::finish(const jit::Kernel& kernel, const jit::Frame& frame, jit::Call call,
                     const std::atomic<bool>* stop) {
  for (int busy = pack(places()); busy > 0; busy = pack(busy)) {
    // Packing more often costs more in copies than it saves in idle lanes.
    constexpr double least_busy_share = 0.75;
    call.stragglers = busy > lanes_ ? static_cast<int>(least_busy_share * lanes_) : 0;
    for (int batch = 0; batch * lanes_ < busy; ++batch) {
      throw_if_stopped(stop);
      call_on(batch, kernel, frame, call);
    }
  }
}

}  // namespace episweep::solve
