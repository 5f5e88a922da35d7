// What a sampler's state says of the posterior.
#include <algorithm>
#include <numbers>
#include <numeric>

#include "calibrate/smc/sampler.hpp"

namespace episweep::calibrate::smc {
namespace {

/// The particle that gave each of the first `count` draws. Neighbours are often relatives, so a
/// round goes through each population in long strides.
std::vector<int> chains_of(const State& state, std::int64_t count) {
  const std::int64_t size = state.rounds[0].rows() / population_count;
  auto stride = static_cast<std::int64_t>(static_cast<double>(size) / std::numbers::phi);
  while (std::gcd(stride, size) != 1) ++stride;
  std::vector<int> chains(count);
  for (std::int64_t i = 0; i < count; ++i)
    chains[i] =
        static_cast<int>(i % population_count * size + i / population_count * stride % size);
  return chains;
}

/// `members` are among `size` things in order, which are cut into `groups` equal parts.
stats::Grouping in_equal_parts(std::vector<int> members, std::int64_t size, std::int64_t groups) {
  for (int& member : members) member = static_cast<int>(member * groups / size);
  return members;
}

}  // namespace

std::vector<double> drawn_scores(const State& state, int dimension, std::int64_t count) {
  std::vector<double> scores(count);
  for (std::int64_t i = 0; const int chain : chains_of(state, count)) {
    scores[i] = state.rounds[i / state.rounds[0].rows()](chain, dimension);
    ++i;
  }
  return scores;
}

std::vector<stats::Grouping> groupings_of(const State& state, std::int64_t count) {
  constexpr int families = 32 * population_count;  // Enough for a variance within an eighth.
  const std::vector<int> chains = chains_of(state, count);
  const std::int64_t size = state.rounds[0].rows();
  return {chains, in_equal_parts(chains, size, families),
          in_equal_parts(chains, size, population_count)};
}

std::int64_t fewest_draws(const State& state) { return 2 * state.populations[0].particles.size(); }

std::optional<std::string_view> doubt_about(const State& state) {
  // A population whose evidence is a twentieth of the best has missed the main mode. If nearly all
  // did, then all may have missed a better one.
  constexpr double log_shortfall = 3;
  constexpr int fewest_finders = 2;
  const double best = std::ranges::max(state.tempered_evidences);
  const auto found_it = [&](double evidence) { return evidence > best - log_shortfall; };
  if (std::ranges::count_if(state.tempered_evidences, found_it) < fewest_finders)
    return "few of the populations found its main mode, so a better one may have been missed";
  if (state.was_hurried) return "it is too far from the prior to reach";
  if (state.is_drifting) return "the populations were still drifting when the draws began";
  constexpr double stuck_correlation = 0.5;
  if (state.correlation > stuck_correlation) return "the draws hardly move across it";
  return std::nullopt;
}

// Bridge sampling (Meng and Wong 1996, Statistica Sinica 6:831), between the posterior and the
// proposal. Its terms lie between 0 and 1, so its error is reliable even for a poor proposal.
Evidence evidence_of(const State& state) {
  Tally sum;
  for (const Tally& tally : state.totals) sum += tally;
  std::vector<double> influences;
  for (const Tally& tally : state.totals) {
    influences.push_back(tally.at_proposals / sum.at_proposals -
                         tally.at_particles / sum.at_particles);
  }
  std::vector<int> tasks(influences.size());
  std::iota(tasks.begin(), tasks.end(), 0);
  const double variance = stats::variance_of_sum(
      influences, {tasks, in_equal_parts(tasks, std::ssize(tasks), population_count)});
  return {state.populations[0].log_evidence + std::log(sum.at_proposals / sum.at_particles),
          std::sqrt(variance)};
}

}  // namespace episweep::calibrate::smc
