#include "sweep/step_trial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace episweep::sweep {
namespace {

/// Far above the error of the controlled runs, and about where a figure would show it.
constexpr double tolerated_error = 1e-3;

struct StepError {
  double relative = 0;
  std::string name;

  /// Measured against the largest value, so that the tail of a decay raises no alarm.
  void consider(const std::string& of, const auto& fixed, const auto& controlled) {
    constexpr double negligible = 1e-5;
    if (!fixed.allFinite() || !controlled.allFinite()) return;
    const double error = (fixed - controlled).cwiseAbs().maxCoeff() /
                         (controlled.cwiseAbs().maxCoeff() + negligible);
    if (error > relative) *this = {error, of};
  }
};

}  // namespace

StepTrial::StepTrial(const study::Study& study, study::Request request, const jit::Target& target,
                     solve::Table inputs, const std::atomic<bool>* stop)
    : inputs_(std::move(inputs)), stop_(stop) {
  constexpr std::int64_t most_steps = 100'000;  // A trial must not hold up the run.
  if (!request.solver.dt || !study.time) return;
  request.solver = {.max_steps = most_steps};
  request.differentiated.clear();
  controlled_ = Runner(study, request, target, inputs_.rows()).run(inputs_, stop);
}

bool StepTrial::has_reference() const {
  return std::ranges::any_of(controlled_, [](const solve::RunResults& results) {
    return std::ranges::count(results.outcomes, Status::ok, &solve::Outcome::status) > 0;
  });
}

std::optional<std::string> StepTrial::warning_for(const Runner& fixed) const {
  if (controlled_.empty()) return std::nullopt;
  const std::vector<solve::RunResults> results = fixed.run(inputs_, stop_);
  int tried = 0, failed = 0;
  StepError worst;
  for (std::size_t s = 0; s < results.size(); ++s) {
    const solve::RunResults &rough = results[s], &fine = controlled_[s];
    for (int run = 0; run < inputs_.rows(); ++run) {
      if (fine.outcomes[run].status() != Status::ok) continue;
      ++tried;
      failed += rough.outcomes[run].status() != Status::ok;
      for (int i = 0; i < fine.outputs.cols(); ++i) {
        worst.consider(fixed.study().model.outputs[i].name, rough.outputs.block(run, i, 1, 1),
                       fine.outputs.block(run, i, 1, 1));
      }
      for (std::size_t i = 0; i < fine.trajectories.size(); ++i) {
        worst.consider(fixed.request().trajectories[i], rough.trajectories[i].row(run),
                       fine.trajectories[i].row(run));
      }
    }
  }
  if (failed == 0 && worst.relative <= tolerated_error) return std::nullopt;
  const std::string finding =
      failed > 0 ? fmt::format("it fails in {} of {} trial runs that succeed", failed, tried)
                 : fmt::format("{} is {:.3g}% off its value", worst.name, 100 * worst.relative);
  return fmt::format(
      "solver.dt = {} is too large: {} with error control; lower it, or leave it out",
      *fixed.request().solver.dt, finding);
}

solve::Table trial_inputs(const study::Study& study, const sample::Sampler& sampler,
                          Range samples) {
  constexpr std::int64_t one_vector = 8;
  const std::int64_t count = std::min(samples.count, one_vector);
  solve::Table inputs(count, study.design.inputs.size());
  for (std::int64_t i = 0; i < count; ++i) {
    const std::int64_t offset = i * (samples.count - 1) / std::max<std::int64_t>(count - 1, 1);
    inputs.row(i) = sampler.rows(samples.first + offset, 1);
  }
  return inputs;
}

}  // namespace episweep::sweep
