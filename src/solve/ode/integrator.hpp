// A `Problem` compiled for many runs.
#pragma once

#include <atomic>
#include <memory>

#include "jit/kernel.hpp"
#include "solve/firing_log.hpp"
#include "solve/ode/problem.hpp"
#include "solve/outcome.hpp"
#include "solve/table.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

class Batches;
class RunCode;
class Timetable;

struct Solution {
  std::vector<Outcome> outcomes;
  Table probes;         ///< NaN for a run that failed,
  Table sensitivities;  ///< as are their sensitivities, if the problem has seeds.
  std::vector<RowTable> saved;
  std::vector<FiringLog> firings;  ///< For each run, if the problem logs them.
};

class Integrator {
 public:
  Integrator(Problem problem, const model::SolverSettings& settings, const Effort& effort);
  ~Integrator();

  /// Runs each row of `arguments`, with both tolerances times `tightness`. Threads may call at
  /// once.
  Solution operator()(const Table& arguments, const std::atomic<bool>* stop = nullptr,
                      double tightness = 1) const;

  /// The arithmetic in an ordinary step of the first method.
  double operations_per_step() const;

 private:
  Solution integrate(const Table& arguments, const std::atomic<bool>* stop, double tightness) const;
  /// Does the runs that failed for this `cause` again, with the `other` integrator if there is one.
  void redo(Cause cause, const Lazy<std::unique_ptr<Integrator>>& other, const Table& arguments,
            Solution& solution, const std::atomic<bool>* stop, double tightness) const;
  void advance(Batches& batches, const jit::Kernel& kernel, Timetable& timetable,
               const std::atomic<bool>* stop) const;
  void collect(Batches& batches, Solution& solution) const;

  model::Method method_;
  std::unique_ptr<const RunCode> code_;
  jit::KernelOptions options_;
  jit::Kernel start_;
  jit::Kernel primary_;
  /// Empty if the model is too dense for it.
  Lazy<std::optional<jit::Kernel>> stiff_;
  /// For the runs that chatter. Null if the model has no threshold to slide along.
  Lazy<std::unique_ptr<Integrator>> sliding_;
  /// For the runs in which too many firings wait at once. Null at the limit.
  Lazy<std::unique_ptr<Integrator>> with_longer_queues_;
};

}  // namespace episweep::solve
