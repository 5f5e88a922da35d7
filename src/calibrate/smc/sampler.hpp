// Draws from a posterior whose prior is the standard normal. docs/posterior.md describes the
// method.
#pragma once

#include <optional>
#include <string_view>

#include "calibrate/smc/population.hpp"
#include "stats/convergence.hpp"
#include "support/parallel.hpp"

namespace episweep::calibrate::smc {

/// Row i of the draws is from population i modulo this.
inline constexpr int population_count = 4;

struct Problem {
  Target target;
  std::uint64_t seed = 1;
  std::int64_t draws = 1;  ///< At least so many. Fewer draws are the first rows of more.

  int dimensions() const { return target.atlas.dimensions(); }
};

enum class Phase : std::uint8_t {
  prior,      ///< The populations look for particles that can produce the data.
  tempering,  ///< Each makes its own way to the posterior.
  warm_up,    ///< They share a proposal, which is fitted to them all.
  drawing,    ///< The proposal is fixed, and each particle is a Markov chain.
  finished,
  barren,  ///< The end, if a population found no particle in the prior.
};

/// All that the sampler remembers. It may be saved and taken up again between calls of `advance`.
struct State {
  Phase phase = Phase::prior;
  std::int64_t attempts = 0;  ///< Each has more particles than the last.
  std::int64_t sweeps = 0;    ///< A sweep is one step of every particle.
  /// From `warm_up` on there is one, which holds all in turn.
  std::vector<Population> populations;

  /// A task is a few neighbouring particles. For each: its tally of the sweep, once that is made,
  std::vector<Tally> tallies;
  std::vector<std::uint8_t> is_done;
  std::vector<Tally> totals;  ///< and its sums over the phase, or since the proposal last changed.
  std::int64_t runs = 0, failed = 0;

  std::vector<double> tempered_evidences;  ///< The logarithm that each population found by itself.
  bool was_hurried = false;                ///< Whether any ran out of stages.
  std::vector<Eigen::ArrayXd> means;       ///< Of the particles, after each round of the warm-up.
  bool is_drifting = false;   ///< Whether the warm-up ended before the particles had settled.
  std::int64_t thinning = 0;  ///< The steps from one of a chain's draws to the next,
  double correlation = 0;     ///< and about how alike those draws are.
  std::vector<Eigen::MatrixXd> rounds;  ///< Each has one draw of every chain.

  bool has_ended() const { return phase == Phase::finished || phase == Phase::barren; }
  std::int64_t drawn() const { return rounds.empty() ? 0 : std::ssize(rounds) * rounds[0].rows(); }
};

/// Does up to `most_tasks` tasks of the present sweep. No bit depends on that number, or on the
/// threads. The state is valid even if this throws.
void advance(const Problem& problem, State& state, std::int64_t most_tasks, const Workers& workers);

/// One score of the first `count` draws.
std::vector<double> drawn_scores(const State& state, int dimension, std::int64_t count);

/// Which of the first `count` draws may depend on each other.
std::vector<stats::Grouping> groupings_of(const State& state, std::int64_t count);

/// The draws that are always made, so that even a few can be judged.
std::int64_t fewest_draws(const State& state);

/// The limits of Vehtari et al. (2021, doi:10.1214/20-BA1221).
inline constexpr double largest_rhat = 1.01, least_ess = 400;

/// Why the draws are in doubt, whatever their R-hat, as a clause.
std::optional<std::string_view> doubt_about(const State& state);

struct Evidence {
  double logarithm, error;
};

/// From the moves since the proposal last changed.
Evidence evidence_of(const State& state);

}  // namespace episweep::calibrate::smc
