// A study compiled for running: sample numbers in, the results of every scenario out.
#pragma once

#include "sample/sampler.hpp"
#include "solve/engine.hpp"
#include "store/layout.hpp"
#include "study/study.hpp"

namespace episweep::sweep {

using store::Range;

/// Consecutive samples, with a row for each in every table.
struct Block {
  Range samples;
  solve::Table inputs;  ///< A column for each input.
  std::vector<solve::Results> scenarios;
};

/// What a run into a file asks of a scenario's engine.
solve::Request request_of(const study::Study& study, const study::Scenario& scenario,
                          const jit::Target& target, std::int64_t expected_runs);

class Runner {
 public:
  /// Computes the study's `trajectories`, and the gradients for `analysis.local`: change those in
  /// a copy to get more or less. The study must outlive the runner.
  Runner(const study::Study& study, const jit::Target& target, std::int64_t expected_samples);

  /// On the calling thread; threads may call at once. Throws `solve::Stopped` once `stop` is set.
  Block run(Range samples, const std::atomic<bool>* stop = nullptr) const;
  /// The same for any values of the inputs.
  std::vector<solve::Results> run(const solve::Table& inputs,
                                  const std::atomic<bool>* stop = nullptr,
                                  double tightness = 1) const;
  /// The same over threads. `tightness` is as for `solve::Engine::run`.
  std::vector<solve::Results> run_in_parts(const solve::Table& inputs, int threads,
                                           const std::atomic<bool>* stop, double tightness) const;

  const solve::Engine& engine(std::size_t scenario) const {
    return engines_[engine_of_scenario_[scenario]];
  }

  /// The most samples that are worth running at a time.
  std::int64_t preferred_samples() const;

 private:
  const study::Study& study_;
  sample::Sampler sampler_;
  std::vector<solve::Engine> engines_;
  std::vector<int> engine_of_scenario_;
};

/// Runs all of a study's samples over `threads` threads, into memory.
Block run_in_memory(const study::Study& study, const jit::Target& target, int threads);

}  // namespace episweep::sweep
