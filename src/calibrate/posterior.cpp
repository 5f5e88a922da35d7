#include "calibrate/posterior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "calibrate/likelihood.hpp"
#include "calibrate/posterior_summary.hpp"
#include "calibrate/smc/archive.hpp"
#include "episweep/error.hpp"
#include "support/format.hpp"

namespace episweep::calibrate {
namespace {

Eigen::VectorXd with_failures_as_nan(LogLikelihoods found) {
  for (Eigen::Index row = 0; row < found.values.size(); ++row) {
    if (found.statuses[row] != Status::ok) found.values[row] = NAN;
  }
  return std::move(found.values);
}

[[noreturn]] void refuse_barren_prior(const study::Study& study, const smc::State& state) {
  constexpr std::int64_t examined = 256;  // Enough to tell which observation fails most often.
  const std::string cause = explain_zero_likelihood(
      study, sample::Sampler(prior_of(study.design, examined)).rows(0, examined));
  std::int64_t alive = 0;
  for (const smc::Population& population : state.populations) alive += population.particles.alive();
  if (alive == 0) throw InputError(cause);
  throw InputError(fmt::format(
      "{}\nOnly {} of {} from the priors can produce the data, which is too few to start from; "
      "narrow the priors",
      cause, format_count(alive), format_count(state.runs, "draw")));
}

}  // namespace

struct PosteriorSampler::Parts {
  const study::Study& study;
  jit::Target target;
  std::int64_t count;
  smc::State state;
  sample::ScoreTransform transform{study.design};
  smc::Atlas atlas{transform.marginals()};
  std::optional<Likelihood> likelihood;  ///< A finished state needs none.
  std::int64_t tasks_per_thread = 1;     ///< In one call of `advance`.
};

PosteriorSampler::PosteriorSampler(const study::Study& study, const jit::Target& target,
                                   std::int64_t count, std::string_view saved)
    : parts_(new Parts{.study = study,
                       .target = target,
                       .count = count,
                       .state = saved.empty() ? smc::State() : smc::from_bytes(saved)}) {}

PosteriorSampler::~PosteriorSampler() = default;

void PosteriorSampler::advance(const Workers& workers) {
  Parts& parts = *parts_;
  const sample::Design& design = parts.study.design;
  if (!parts.likelihood) {
    parts.likelihood.emplace(parts.study,
                             LikelihoodOptions{.expected_runs = typical_runs(design, parts.count),
                                               .target = parts.target});
  }
  const auto log_likelihood = [&](const Eigen::MatrixXd& scores) {
    return with_failures_as_nan((*parts.likelihood)(parts.transform(scores), workers.stop));
  };
  const auto start = std::chrono::steady_clock::now();
  smc::advance({{parts.atlas, log_likelihood}, design.seed, parts.count}, parts.state,
               parts.tasks_per_thread * workers.threads, workers);
  if (parts.state.phase == smc::Phase::barren) refuse_barren_prior(parts.study, parts.state);

  // A call should be long enough to keep the threads busy, and short enough to lose little.
  constexpr std::chrono::milliseconds shortest{250}, longest{1000};
  const auto took = std::chrono::steady_clock::now() - start;
  if (took < shortest && parts.tasks_per_thread < std::ssize(parts.state.tallies))
    parts.tasks_per_thread *= 2;
  if (took > longest && parts.tasks_per_thread > 1) parts.tasks_per_thread /= 2;
}

bool PosteriorSampler::has_foothold() const {
  return parts_->state.phase != smc::Phase::prior && parts_->state.phase != smc::Phase::barren;
}

bool PosteriorSampler::is_finished() const { return parts_->state.phase == smc::Phase::finished; }

Progress PosteriorSampler::progress() const {
  const smc::State& state = parts_->state;
  Progress progress{.stage = Progress::Stage::sampling,
                    .done = std::min(state.drawn(), parts_->count),
                    .total = parts_->count,
                    .exponent = state.populations.empty() ? 0.0 : 1.0,
                    .evaluations = state.runs};
  for (const smc::Population& population : state.populations)
    progress.exponent = std::min(progress.exponent, population.exponent);
  return progress;
}

std::string PosteriorSampler::saved() const { return smc::to_bytes(parts_->state); }

Draws PosteriorSampler::draws(const Workers& workers) const {
  return summarise_draws(parts_->study.design, parts_->transform, parts_->state, parts_->count,
                         workers);
}

std::int64_t typical_runs(const sample::Design& design, std::int64_t count) {
  // Measured on posteriors that are about a twentieth as wide as their priors.
  constexpr std::int64_t runs_per_input = 50'000, runs_per_draw = 4;
  return runs_per_input * std::ssize(design.inputs) + runs_per_draw * count;
}

Draws draws_of(const study::Study& study, std::int64_t count, const jit::Target& target,
               const Workers& workers) {
  if (!is_posterior(study.design)) return {sample::Sampler(study.design)};
  PosteriorSampler sampler(study, target, count);
  while (!sampler.is_finished()) sampler.advance(workers);
  return sampler.draws(workers);
}

}  // namespace episweep::calibrate
