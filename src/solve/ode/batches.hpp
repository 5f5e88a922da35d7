// Runs packed into batches of SIMD lanes, and the scheduling that keeps those lanes busy.
#pragma once

#include <atomic>

#include "jit/kernel.hpp"

namespace episweep::solve {

class Batches {
 public:
  /// Each run has `slots` variables, all zero at first. The one at `running` tells if it has work.
  Batches(int runs, int slots, int lanes, int running);

  /// Runs change places, and the last batch is filled up with idle ones.
  int places() const { return batches_ * lanes_; }
  int lanes() const { return lanes_; }
  double& at(int place, int slot) {
    const int lane = place & (lanes_ - 1);  // Their number is a power of two.
    return data_[(place - lane) * slots_ + slot * lanes_ + lane];
  }

  /// Sets one variable of the first `count` places.
  void fill(int slot, const double* values, int count);

  /// Calls the kernel once for every batch.
  void pass(const jit::Kernel& kernel, const jit::Frame& frame, const jit::Call& call);
  /// Calls the kernel until no run has work. A batch stops when a quarter of its lanes are idle,
  /// and the busy ones of all batches are then packed together. Throws `Stopped` once `stop` is
  /// set.
  void finish(const jit::Kernel& kernel, const jit::Frame& frame, jit::Call call,
              const std::atomic<bool>* stop);

 private:
  void call_on(std::size_t batch, const jit::Kernel& kernel, const jit::Frame& frame,
               const jit::Call& call);
  /// Moves the runs that have work to the front, and returns their number.
  int pack(int among);

  std::size_t slots_;
  int lanes_;
  int batches_;
  int running_;
  std::vector<double> data_;
};

}  // namespace episweep::solve
