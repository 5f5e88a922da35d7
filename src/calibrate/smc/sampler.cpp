#include "calibrate/smc/sampler.hpp"

#include <algorithm>

namespace episweep::calibrate::smc {
namespace {

/// The particles of one call of the likelihood: enough to fill the lanes many times.
constexpr std::int64_t task_size = 64;

/// A population finds a mode that holds a hundredth of its weight, and can estimate a covariance.
constexpr std::int64_t fewest_particles = 1024, particles_per_dimension = 64;
/// A failed attempt is followed by one with this many times the particles,
constexpr std::int64_t growth = 4, most_attempts = 3;
/// unless it took more runs than this.
constexpr std::int64_t most_runs_before_retry = 10'000'000;

/// A stage's moves end once the correlation with its origin is below this. Tempering need only
/// spread the copies out, while draws should be nearly independent.
constexpr double tempering_correlation = 0.35, drawing_correlation = 0.1;
/// These bound the time that a hopeless problem takes.
constexpr std::int64_t most_stages = 500, most_warm_ups = 100, most_long_warm_ups = 6;
std::int64_t most_tempering_steps(const Problem& problem) { return 30 + 2 * problem.dimensions(); }
std::int64_t most_thinning(const Problem& problem) { return 5 * most_tempering_steps(problem); }

std::int64_t tasks_per_population(const State& state) {
  return std::ssize(state.tallies) / std::ssize(state.populations);
}

Tally sum_for(const State& state, const std::vector<Tally>& tallies, std::int64_t population) {
  const std::int64_t count = tasks_per_population(state);
  Tally sum;
  for (const Tally& tally : std::span(tallies).subspan(population * count, count)) sum += tally;
  return sum;
}

void start_attempt(const Problem& problem, State& state) {
  std::int64_t tasks =
      2 * (std::max(fewest_particles, particles_per_dimension * problem.dimensions()) /
           (2 * task_size));
  for (std::int64_t i = 0; i < state.attempts; ++i) tasks *= growth;
  const Particles empty{Eigen::MatrixXd::Zero(tasks * task_size, problem.dimensions()),
                        Eigen::VectorXd::Constant(tasks * task_size, -HUGE_VAL)};
  state = {.attempts = state.attempts + 1,
           .sweeps = state.sweeps,
           .populations = std::vector<Population>(population_count, {empty}),
           .tallies = std::vector<Tally>(population_count * tasks),
           .is_done = std::vector<std::uint8_t>(population_count * tasks),
           .totals = std::vector<Tally>(population_count * tasks),
           .runs = state.runs,
           .failed = state.failed};
}

void start_stage(const Problem& problem, State& state, std::int64_t index) {
  Population& population = state.populations[index];
  sample::Generator random({problem.seed, sample::Use::resample, state.sweeps, index});
  raise_exponent(population, problem.target.atlas, random.uniform(),
                 population.stages == most_stages);
}

void end_prior_sweep(const Problem& problem, State& state, const Workers& workers) {
  // Half of the places are filled if that comes easily, and otherwise fewer will do. The search
  // is given up sooner if it has found nothing at all.
  constexpr std::int64_t patient_sweeps = 64, most_sweeps = 1024, scarce_divisor = 16;
  const std::int64_t size = state.populations[0].particles.size();
  std::int64_t least = size, most = 0, sweeps = 0;
  for (Population& population : state.populations) {
    least = std::min(least, population.particles.alive());
    most = std::max(most, population.particles.alive());
    sweeps = ++population.steps;
  }
  const bool is_patient = sweeps < patient_sweeps;
  const bool has_hope = is_patient || (most > 0 && sweeps < most_sweeps);
  if (has_hope && least < size / (is_patient ? 2 : scarce_divisor)) return;
  state.phase = least == 0 ? Phase::barren : Phase::tempering;
  if (least == 0) return;
  workers.for_each(population_count, [&](std::int64_t p) {
    state.populations[p].log_evidence =
        std::log(static_cast<double>(state.populations[p].particles.alive()) /
                 static_cast<double>(sum_for(state, state.totals, p).runs));
    start_stage(problem, state, p);
  });
}

void start_round(State& state) {
  Population& all = state.populations[0];
  all.origin = all.particles;
  all.steps = 0;
}

void start_warm_up(const Problem& problem, State& state, const Workers& workers) {
  Population& all = state.populations[0];
  workers.for_each(2, [&](std::int64_t half) {
    fit_proposal(all, static_cast<int>(half), Eigen::ArrayXd::Ones(all.particles.size()),
                 problem.target.atlas);
  });
  ++all.stages;
  std::ranges::fill(state.totals, Tally());
  start_round(state);
}

/// With one proposal, a mode that any population found gets its right weight in all of them.
void pool_populations(const Problem& problem, State& state, const Workers& workers) {
  const std::int64_t size = state.populations[0].particles.size();
  Population all{.particles = {Eigen::MatrixXd(population_count * size, problem.dimensions()),
                               Eigen::VectorXd(population_count * size)},
                 .exponent = 1,
                 .log_evidence = -HUGE_VAL};
  for (std::int64_t first = 0; const Population& one : state.populations) {
    all.particles.scores.middleRows(first, size) = one.particles.scores;
    all.particles.log_likelihoods.segment(first, size) = one.particles.log_likelihoods;
    all.log_evidence = std::max(all.log_evidence, one.log_evidence);
    state.tempered_evidences.push_back(one.log_evidence);
    state.was_hurried |= one.stages > most_stages;
    first += size;
  }
  state.populations = {std::move(all)};
  state.phase = Phase::warm_up;
  start_warm_up(problem, state, workers);
}

void end_tempering_sweep(const Problem& problem, State& state, const Workers& workers) {
  workers.for_each(population_count, [&](std::int64_t p) {
    Population& population = state.populations[p];
    if (population.is_tempered) return;
    adapt_step_size(population, sum_for(state, state.tallies, p));
    if (++population.steps < most_tempering_steps(problem) &&
        correlation_with_origin(population) > tempering_correlation)
      return;
    population.is_tempered = population.exponent == 1;
    if (!population.is_tempered) start_stage(problem, state, p);
  });
  if (std::ranges::all_of(state.populations, &Population::is_tempered))
    pool_populations(problem, state, workers);
}

/// Records the means at the end of a round of the warm-up, and tells whether one has clearly moved
/// over the second half of all rounds. So the longer a drift has lasted, the slower it may be.
bool record_drift(State& state) {
  constexpr double standard_errors = 4;
  const Particles& particles = state.populations[0].particles;
  Eigen::ArrayXXd values(particles.size(), particles.scores.cols() + 1);
  values << particles.scores, particles.log_likelihoods;
  const Eigen::ArrayXd means = values.colwise().mean().transpose();
  state.means.push_back(means);
  // The first proposal rests on particles that were resampled a moment ago.
  if (state.means.size() == 1) return true;
  const Eigen::ArrayXd variances =
      (values.rowwise() - means.transpose()).square().colwise().mean().transpose();
  const Eigen::ArrayXd errors = (2 * variances / static_cast<double>(particles.size())).sqrt();
  return ((means - state.means[state.means.size() / 2 - 1]).abs() > standard_errors * errors).any();
}

void end_warm_up_sweep(const Problem& problem, State& state, const Workers& workers) {
  Population& all = state.populations[0];
  adapt_step_size(all, sum_for(state, state.tallies, 0));
  state.correlation = correlation_with_origin(all);
  if (++all.steps < most_thinning(problem) && state.correlation > drawing_correlation) return;

  if (const double better = evidence_of(state).logarithm; std::isfinite(better))
    all.log_evidence = better;
  state.is_drifting = record_drift(state);
  // Long rounds get fewer chances to settle.
  if (state.is_drifting && all.stages < most_warm_ups &&
      all.stages * all.steps < most_long_warm_ups * most_thinning(problem))
    return start_warm_up(problem, state, workers);
  state.phase = Phase::drawing;
  state.thinning = all.steps;
  std::ranges::fill(state.totals, Tally());
  start_round(state);
}

bool deserves_retry(const Problem& problem, const State& state) {
  if (state.attempts == most_attempts || state.runs > most_runs_before_retry) return false;
  bool is_doubtful = doubt_about(state).has_value();
  for (int j = 0; j < problem.dimensions() && !is_doubtful; ++j) {
    const std::vector<double> scores = drawn_scores(state, j, state.drawn());
    is_doubtful = !(stats::rhat(scores, population_count) <= largest_rhat);
  }
  return is_doubtful;
}

void end_drawing_sweep(const Problem& problem, State& state) {
  Population& all = state.populations[0];
  if (++all.steps % state.thinning != 0) return;
  state.rounds.push_back(all.particles.scores);
  if (state.drawn() < fewest_draws(state)) return;
  if (state.drawn() == fewest_draws(state) && deserves_retry(problem, state))
    return start_attempt(problem, state);
  if (state.drawn() >= problem.draws) state.phase = Phase::finished;
}

void end_sweep(const Problem& problem, State& state, const Workers& workers) {
  for (std::size_t task = 0; task < state.tallies.size(); ++task) {
    state.totals[task] += state.tallies[task];
    state.runs += state.tallies[task].runs;
    state.failed += state.tallies[task].failed;
  }
  ++state.sweeps;
  std::ranges::fill(state.is_done, 0);
  switch (state.phase) {
    case Phase::prior: return end_prior_sweep(problem, state, workers);
    case Phase::tempering: return end_tempering_sweep(problem, state, workers);
    case Phase::warm_up: return end_warm_up_sweep(problem, state, workers);
    case Phase::drawing: return end_drawing_sweep(problem, state);
    case Phase::finished:
    case Phase::barren: break;
  }
}

Tally run_task(const Problem& problem, State& state, std::int64_t task) {
  const auto [index, place] = std::div(task, tasks_per_population(state));
  Population& population = state.populations[index];
  if (population.is_tempered) return {};
  const Range rows{place * task_size, task_size};
  const sample::Generator random({problem.seed, sample::Use::move, state.sweeps, task});
  return state.phase == Phase::prior
             ? fill_from_prior(population.particles, rows, problem.target, random)
             : move_particles(population, rows, problem.target, random);
}

}  // namespace

void advance(const Problem& problem, State& state, std::int64_t most_tasks,
             const Workers& workers) {
  if (state.attempts == 0) start_attempt(problem, state);
  std::vector<std::int64_t> tasks;
  for (std::int64_t task = 0; task < std::ssize(state.is_done); ++task) {
    if (state.is_done[task] == 0) tasks.push_back(task);
  }
  workers.for_each(std::min(std::ssize(tasks), most_tasks), [&](std::int64_t i) {
    state.tallies[tasks[i]] = run_task(problem, state, tasks[i]);
    state.is_done[tasks[i]] = 1;
  });
  // A stop in the midst of this would leave the populations out of step.
  if (std::ssize(tasks) <= most_tasks) end_sweep(problem, state, {workers.threads});
}

}  // namespace episweep::calibrate::smc
