// A study compiled for a request: values of the inputs in, the results of each scenario out.
#pragma once

#include "calibrate/likelihood.hpp"
#include "sample/sampler.hpp"
#include "solve/engine.hpp"
#include "study/request.hpp"
#include "support/parallel.hpp"
#include "support/range.hpp"

namespace episweep::sweep {

/// For each scenario of a request.
using ScenarioResults = std::vector<solve::RunResults>;

/// Consecutive samples, with a row for each in every table.
struct Block {
  Range samples;
  solve::Table inputs;  ///< A column for each input.
  ScenarioResults scenarios;
  std::vector<calibrate::Pointwise> pointwise;  ///< If the request is for predictions.
};

class Runner {
 public:
  /// The study must outlive the runner.
  Runner(const study::Study& study, study::Request request, const jit::Target& target,
         std::int64_t expected_samples);

  const study::Study& study() const { return study_; }
  const study::Request& request() const { return request_; }

  /// On the calling thread; threads may call at once. Throws `Stopped` once `stop` is set.
  /// `tightness` is as for `solve::Engine::run`.
  ScenarioResults run(const solve::Table& inputs, const std::atomic<bool>* stop = nullptr,
                      double tightness = 1) const;

  /// The same over threads.
  ScenarioResults run_in_parallel(const solve::Table& inputs, const Workers& workers,
                                  double tightness = 1) const;

  /// The same, but each part's results go to `take`, on the thread that made them.
  void run_in_parts(const solve::Table& inputs, const Workers& workers,
                    const std::function<void(Range, const ScenarioResults&)>& take,
                    double tightness = 1) const;

  /// Some rows of a design, on the calling thread.
  Block run_block(const sample::Sampler& sampler, Range samples,
                  const std::atomic<bool>* stop = nullptr) const;

  /// By the place in the request's scenarios.
  const solve::Engine& engine(std::size_t place) const { return engines_[engine_of_[place]]; }

  /// The most samples that are worth running at a time.
  std::int64_t preferred_samples() const;

 private:
  void run_into(Block& block, const solve::Table& inputs, const std::atomic<bool>* stop,
                double tightness) const;
  solve::RunResults allocate_results(std::int64_t rows) const;

  const study::Study& study_;
  study::Request request_;
  std::vector<solve::Engine> engines_;
  std::optional<calibrate::Likelihood> likelihood_;
  std::vector<int> engine_of_;
  std::vector<int> trajectory_sizes_;
  std::int64_t outputs_ = 0;
};

/// Runs all rows of a table of the study's inputs, into memory.
Block run_in_memory(const study::Study& study, const study::Request& request, solve::Table inputs,
                    const jit::Target& target, int threads);

}  // namespace episweep::sweep
