#include "calibrate/posterior_summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "episweep/types/summary.hpp"
#include "sample/quantile.hpp"
#include "stats/quantiles.hpp"
#include "support/format.hpp"

namespace episweep::calibrate {
namespace {

/// The statistics of an input's draws, and what the judgement of convergence needs besides.
struct InputReview {
  PosteriorInput statistics;
  double judged_ess = 0;  ///< Of all the draws that were made, which may be more than were wanted.
  double mean_score = 0;
};

void review_draws(const smc::State& state, std::span<const double> judged, std::int64_t count,
                  InputReview& review) {
  const std::span wanted = judged.first(count);
  const auto values = Eigen::ArrayXd::Map(wanted.data(), count);
  PosteriorInput& input = review.statistics;
  input.quantiles = stats::quantiles(wanted, band_quantiles).values;
  input.mean = values[0] + (values - values[0]).mean();
  input.sd = std::sqrt((values - input.mean).square().sum() / static_cast<double>(count - 1));
  input.ess = stats::effective_sample_size(wanted, groupings_of(state, count));
  input.rhat = stats::rhat(judged, smc::population_count);
  review.judged_ess =
      judged.size() == wanted.size()
          ? input.ess
          : stats::effective_sample_size(judged, groupings_of(state, std::ssize(judged)));
}

std::optional<std::string> why_not_converged(const smc::State& state,
                                             const std::vector<InputReview>& reviews) {
  for (const auto& [input, ess, score] : reviews) {
    constexpr double margin = 2;  // The draws pile up somewhat short of the limit.
    if (std::abs(score) > sample::farthest_score - margin)
      return fmt::format("{} is too far out in its prior's tail to follow", input.name);
    if (!(input.rhat <= smc::largest_rhat))
      return fmt::format("the populations disagree on {}, whose rhat is {:.3f}", input.name,
                         input.rhat);
    if (ess < smc::least_ess)
      return fmt::format("the draws of {} are worth only {:.0f} independent ones", input.name, ess);
  }
  if (!std::isfinite(evidence_of(state).logarithm)) return "no proposal was found that covers it";
  return std::optional<std::string>(doubt_about(state));
}

void warn_of_priors(const std::vector<InputReview>& reviews, std::vector<std::string>& warnings) {
  constexpr double surprising_score = 4;  // One draw in 16,000 from a prior lies so far out.
  std::vector<std::string> names;
  for (const InputReview& review : reviews) {
    if (std::abs(review.mean_score) > surprising_score) names.push_back(review.statistics.name);
  }
  if (names.empty()) return;
  warnings.push_back(fmt::format(
      "The posterior of {} lies in the extreme tail of the prior, or against its bound. Check "
      "that the prior is what you meant, and that the model can fit the data.",
      join_with_and(names)));
}

void warn_of_failures(const smc::State& state, std::vector<std::string>& warnings) {
  constexpr double noticeable_share = 0.01;
  smc::Tally sum;
  for (const smc::Tally& tally : state.totals) sum += tally;
  const double share = static_cast<double>(sum.failed) / static_cast<double>(sum.runs);
  if (share < noticeable_share) return;
  warnings.push_back(fmt::format(
      "Near the posterior, {}% of the sampler's runs failed. They count as zero likelihood, so the "
      "posterior leaves out the values at which the model cannot be solved.",
      format_number(100 * share, 2)));
}

}  // namespace

Draws summarise_draws(const sample::Design& design, const sample::ScoreTransform& transform,
                      const smc::State& state, std::int64_t count, const Workers& workers) {
  const std::int64_t judged = std::max(count, fewest_draws(state));
  const auto table = std::make_shared<Eigen::MatrixXd>(judged, design.inputs.size());
  std::vector<InputReview> reviews(design.inputs.size());
  workers.for_each(table->cols(), [&](std::int64_t j) {
    std::ranges::copy(drawn_scores(state, static_cast<int>(j), judged), table->col(j).begin());
    reviews[j] = {.statistics = {design.inputs[j].name}, .mean_score = table->col(j).mean()};
  });
  constexpr std::int64_t piece = 1024;  // Its scores stay in a core's cache.
  workers.for_each((judged + piece - 1) / piece, [&](std::int64_t i) {
    auto rows = table->middleRows(i * piece, std::min(piece, judged - i * piece));
    rows = transform(rows);
  });
  workers.for_each(table->cols(), [&](std::int64_t j) {
    review_draws(state, std::span(table->col(j).data(), judged), count, reviews[j]);
  });

  const std::optional<std::string> doubt = why_not_converged(state, reviews);
  const auto [log_evidence, error] = evidence_of(state);
  Draws draws{
      sample::Sampler([table](std::int64_t first, std::int64_t rows) -> Eigen::MatrixXd {
        return table->middleRows(first, rows);
      }),
      Posterior{log_evidence, error, !doubt, smc::population_count, state.runs, state.failed}};
  for (const InputReview& review : reviews) draws.posterior->inputs.push_back(review.statistics);
  if (doubt) {
    draws.warnings.push_back(fmt::format(
        "The posterior has not converged: {}. Do not rely on its draws, or on anything computed "
        "from them. Narrower priors may help, and so may fixing the inputs that the data cannot "
        "tell apart, which `episweep fit` names.",
        *doubt));
  }
  warn_of_priors(reviews, draws.warnings);
  warn_of_failures(state, draws.warnings);
  return draws;
}

}  // namespace episweep::calibrate
