// `Code` compiled to a native function over SIMD lanes.
#pragma once

#include <cstdlib>
#include <memory>

#include "jit/code.hpp"
#include "jit/target.hpp"

namespace episweep::jit {

struct KernelOptions {
  Target target;
  /// Vector registers' worth of lanes that are worked on side by side, to hide latency.
  int vectors = 1;
  /// Whether `a * b + c` is rounded once, where the CPU can.
  bool fuse = true;
  /// Rough counts of the lanes that will be run, and of the turns that each takes in the main
  /// loop. They decide which parts are worth compiling, and never change a result.
  double runs = 1;
  double turns = 1;

  int lanes() const { return vectors * target.width; }
};

/// The variables of one batch of lanes. A slot holds one variable for each lane.
class Frame {
 public:
  Frame(int slots, int lanes);
  double* slot(int index) const { return data_.get() + static_cast<std::size_t>(index) * lanes_; }

 private:
  std::unique_ptr<double, decltype(&std::free)> data_;
  int lanes_;
};

/// What may differ between calls of a kernel.
struct Call {
  /// The main loop ends when no more than this many lanes want to go on, or after `turns`.
  std::int64_t stragglers = 0;
  std::int64_t turns = INT64_MAX;
  std::function<void()> call_back;  ///< It must not throw.
};

class Kernel {
 public:
  /// The `named` variables take the first slots of a frame, in order.
  Kernel(const Vector& named, const Code& code, const KernelOptions& options);

  Frame new_frame() const;
  /// Numbers below 1e-308 count as zero within a kernel, since many CPUs are slow on denormals.
  void operator()(const Frame& frame, const Call& call = {}) const;

  /// The operations in a turn of the main loop, leaving out its branches.
  std::int64_t operations_per_turn() const;
  /// The same for one round of its last `repeat`.
  std::int64_t operations_per_repeat() const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace episweep::jit
