#include "calibrate/smc/sampler.hpp"

#include <algorithm>

namespace episweep::calibrate::smc {
namespace {

/// The particles of one call of the likelihood: enough to fill the lanes many times.
constexpr std::int64_t task_size = 64;

/// A population finds a mode that holds a hundredth of its weight, and can estimate a covariance.
constexpr std::int64_t fewest_particles = 512, particles_per_dimension = 32;
/// A failed attempt is followed by one with this many times the particles,
constexpr std::int64_t growth = 4, most_attempts = 3;
/// unless it took more runs than this.
constexpr std::int64_t most_runs_before_retry = 10'000'000;

/// A stage's moves end once the correlation with its origin is below this. Tempering need only
/// spread the copies out, while draws should be nearly independent.
constexpr double tempering_correlation = 0.35, drawing_correlation = 0.1;
/// These bound the time that a hopeless problem takes.
constexpr std::int64_t most_stages = 500, most_warm_ups = 8;
std::int64_t most_tempering_steps(const Problem& problem) { return 30 + 2 * problem.dimensions; }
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
      (std::max(fewest_particles, particles_per_dimension * problem.dimensions) - 1) / task_size + 1;
  for (std::int64_t i = 0; i < state.attempts; ++i) tasks *= growth;
  const Particles empty{Eigen::MatrixXd::Zero(tasks * task_size, problem.dimensions),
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
  raise_exponent(population, random.uniform(), population.stages == most_stages);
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

void start_warm_up(State& state) {
  Population& all = state.populations[0];
  all.proposal = fit_mixture(all.particles.scores, Eigen::ArrayXd::Ones(all.particles.size()));
  ++all.stages;
  std::ranges::fill(state.totals, Tally());
  start_round(state);
}

/// With one proposal, a mode that any population found gets its right weight in all of them.
void pool_populations(const Problem& problem, State& state) {
  const std::int64_t size = state.populations[0].particles.size();
  Population all{.particles = {Eigen::MatrixXd(population_count * size, problem.dimensions),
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
  start_warm_up(state);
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
    pool_populations(problem, state);
}

/// Whether a mean has moved since the origin by more than chance explains.
bool has_drifted(const Population& all) {
  constexpr double standard_errors = 4;
  const auto is_clear = [&](const Eigen::ArrayXd& changes) {
    return std::abs(changes.sum()) > standard_errors * std::sqrt(changes.square().sum());
  };
  bool drifted = is_clear(all.particles.log_likelihoods - all.origin.log_likelihoods);
  for (Eigen::Index j = 0; j < all.origin.scores.cols(); ++j)
    drifted |= is_clear(all.particles.scores.col(j) - all.origin.scores.col(j));
  return drifted;
}

void end_warm_up_sweep(const Problem& problem, State& state) {
  Population& all = state.populations[0];
  adapt_step_size(all, sum_for(state, state.tallies, 0));
  state.correlation = correlation_with_origin(all);
  if (++all.steps < most_thinning(problem) && state.correlation > drawing_correlation) return;

  if (const double better = evidence_of(state).logarithm; std::isfinite(better))
    all.log_evidence = better;
  // The first proposal rests on particles that were resampled a moment ago.
  if (all.stages == 1 || (all.stages < most_warm_ups && has_drifted(all)))
    return start_warm_up(state);
  state.is_drifting = has_drifted(all);
  state.phase = Phase::drawing;
  state.thinning = all.steps;
  std::ranges::fill(state.totals, Tally());
  start_round(state);
}

bool deserves_retry(const Problem& problem, const State& state) {
  if (state.attempts == most_attempts || state.runs > most_runs_before_retry) return false;
  bool is_doubtful = doubt_about(state).has_value();
  for (int j = 0; j < problem.dimensions && !is_doubtful; ++j) {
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
    case Phase::warm_up: return end_warm_up_sweep(problem, state);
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
             ? fill_from_prior(population.particles, rows, problem.log_likelihood, random)
             : move_particles(population, rows, problem.log_likelihood, random);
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
