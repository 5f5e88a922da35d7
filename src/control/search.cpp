#include "control/search.hpp"

#include <algorithm>
#include <numbers>

#include "control/refine.hpp"
#include "episweep/error.hpp"
#include "sample/sampler.hpp"
#include "study/request.hpp"

namespace episweep::control {
namespace {

using Eigen::VectorXd;

/// A large problem is first solved in a coarse form, and only the best that this gives is refined.
constexpr int coarse_samples = 128;
constexpr int coarse_pieces = 8;
/// The strategies from which the starts are chosen. One pass over the lanes evaluates them all.
constexpr int fewest_surveyed = 60, surveyed_per_start = 4;

/// The middle of a piece, as a share of the run.
double middle_of(const Formulation& problem, int piece) {
  const auto all = std::ranges::equal_range(problem.controls, problem.controls[piece]);
  return (piece - (all.begin() - problem.controls.begin()) + 0.5) / all.size();
}

/// Strategies spread over the bounds: the study's own, the middle, two corners, and then
/// alternately constants and ramps, drawn from a Latin hypercube.
std::vector<VectorXd> survey_of(const Formulation& problem, int count, std::uint64_t seed) {
  const VectorXd range = problem.upper - problem.lower;
  std::vector<VectorXd> survey{problem.stated, problem.lower + 0.5 * range, problem.lower,
                               problem.upper};
  sample::Design design{.samples = count, .seed = seed};
  design.inputs.resize(2 * (problem.controls.back() + 1), {"", {sample::Uniform{0, 1}}});
  const Table ends = sample::Sampler(design).rows(0, count);
  for (int row = 0; row < count; ++row) {
    VectorXd shares(range.size());
    for (int i = 0; i < shares.size(); ++i) {
      const int control = problem.controls[i];
      const double along = row % 2 == 1 ? middle_of(problem, i) : 0;
      shares[i] = std::lerp(ends(row, 2 * control), ends(row, 2 * control + 1), along);
    }
    survey.emplace_back(problem.lower + shares.cwiseProduct(range));
  }
  return survey;
}

/// Half of the starts are the best of the survey. The others are taken in the survey's order, so
/// that they are not all near one local optimum.
std::vector<Iterate> starts_from(const std::vector<Iterate>& survey, int count) {
  const auto by_merit = [](const Iterate& a, const Iterate& b) { return a.is_better_than(b); };
  std::vector<Iterate> ranked = survey;
  std::ranges::stable_sort(ranked, by_merit);
  std::vector<Iterate> starts{ranked.front()};
  const auto take = [&](const std::vector<Iterate>& candidates, int until) {
    for (const Iterate& candidate : candidates) {
      const auto is_same = [&](const Iterate& start) {
        return start.strategy == candidate.strategy;
      };
      if (std::ssize(starts) < until && candidate.is_defined() &&
          std::ranges::none_of(starts, is_same)) {
        starts.push_back(candidate);
      }
    }
  };
  take(ranked, (count + 1) / 2);
  take(survey, count);
  return starts;
}

/// Rows spread over the whole table, at steps that do not match the axes of a grid.
Table coarse_samples_of(const Table& samples) {
  if (samples.rows() <= 2 * coarse_samples) return samples;
  solve::Rows rows(coarse_samples);
  for (int i = 0; i < coarse_samples; ++i) {
    rows[i] = std::fmod((i + 1) * std::numbers::phi, 1) * samples.rows();
  }
  return solve::rows_of(samples, rows);
}

/// For each piece, the mean effect of its range on the objective, and on any goal.
struct MeanEffects {
  VectorXd on_objective;
  VectorXd on_any;
};

MeanEffects mean_effects_at(const SampleAverageProblem& averaged,
                            const std::vector<Iterate>& points, const Workers& workers) {
  const VectorXd none = VectorXd::Zero(points.front().strategy.size());
  std::vector<MeanEffects> each(points.size(), {none, none});
  workers.for_each(std::ssize(points), [&](std::int64_t i) {
    const minimize::SmoothProblem smooth_problem =
        averaged.smooth_problem(points[i], QuantileForm::exact, false);
    const minimize::Linearisation here = smooth_problem.functions(points[i].strategy);
    const Table changes = (here.gradients * smooth_problem.units.asDiagonal()).cwiseAbs();
    each[i] = {changes.topRows(smooth_problem.objectives).colwise().maxCoeff(),
               changes.colwise().maxCoeff()};
  });
  MeanEffects mean{none, none};
  for (const MeanEffects& one : each) {
    mean.on_objective += one.on_objective / std::ssize(each);
    mean.on_any += one.on_any / std::ssize(each);
  }
  return mean;
}

/// The reason to stop, if the objective is flat. Its values may still differ by solver error.
std::optional<Termination> flatness(const SampleAverageProblem& averaged,
                                    const MeanEffects& effects) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const Iterate& iterate : averaged.survey()) {
    if (!iterate.is_defined()) continue;
    least = std::min(least, iterate.objective());
    most = std::max(most, iterate.objective());
  }
  constexpr double round_off = 1e-13, solver_error = 1e-6;
  if (!(effects.on_objective.sum() <= round_off * std::abs(least))) return std::nullopt;
  return most - least <= solver_error * std::abs(least) ? Termination::independent
                                                        : Termination::stepwise;
}

std::vector<int> idle_controls(const Formulation& problem, const MeanEffects& effects) {
  std::vector<int> idle = solve::first_rows(problem.controls.back() + 1);
  for (int i = 0; i < effects.on_any.size(); ++i) {
    if (effects.on_any[i] != 0 || problem.lower[i] == problem.upper[i])
      std::erase(idle, problem.controls[i]);
  }
  return idle;
}

bool is_as_good(const SampleAverageProblem& averaged, const Iterate& one, const Iterate& best) {
  return one.is_feasible() &&
         one.objective() <= best.objective() + gap_tolerance * averaged.scale(best.objective());
}

/// Best first, where a proven optimum goes before a point that is only slightly better.
void rank(const SampleAverageProblem& averaged, std::vector<Refined>& ends) {
  std::ranges::stable_sort(
      ends, [](const Refined& a, const Refined& b) { return a.iterate.is_better_than(b.iterate); });
  const auto proven = std::ranges::find_if(ends, [&](const Refined& end) {
    return end.gap <= gap_tolerance && is_as_good(averaged, end.iterate, ends.front().iterate);
  });
  if (proven != ends.end()) std::iter_swap(ends.begin(), proven);
}

/// A problem compiled, surveyed over some of the samples, and ready to be searched.
struct Search {
  Search(const study::Study& study, const study::Scenario& scenario,
         const std::vector<study::Control>& controls, const Table& samples,
         const SearchSettings& settings)
      : workers{settings.threads, settings.stop},
        problem(formulate(study, scenario, controls)),
        evaluator(study, problem, settings.target, workers),
        averaged(problem, evaluator, samples,
                 survey_of(problem, std::max(fewest_surveyed, surveyed_per_start * settings.starts),
                           study.design.seed)),
        starts(starts_from(averaged.survey(), settings.starts)) {}

  Workers workers;
  Formulation problem;
  StrategyEvaluator evaluator;
  SampleAverageProblem averaged;
  std::vector<Iterate> starts;
};

/// Where each start leads, best first.
std::vector<Refined> ends_of(const Search& search) {
  std::vector<Refined> ends(search.starts.size());
  search.workers.for_each(std::ssize(ends), [&](std::int64_t i) {
    ends[i] = refine(search.averaged, search.starts[i]);
  });
  rank(search.averaged, ends);
  return ends;
}

std::optional<std::vector<study::Control>> with_fewer_pieces(std::vector<study::Control> controls) {
  const auto is_fine = [](const study::Control& control) {
    return control.pieces > 2 * coarse_pieces;
  };
  if (std::ranges::none_of(controls, is_fine)) return std::nullopt;
  for (study::Control& control : controls) control.pieces = std::min(control.pieces, coarse_pieces);
  return controls;
}

/// Each piece takes the value that the coarse strategy has at its middle.
VectorXd subdivided(const VectorXd& strategy, const Formulation& coarse, const Formulation& fine) {
  VectorXd values(fine.controls.size());
  for (int i = 0; i < values.size(); ++i) {
    const auto pieces = std::ranges::equal_range(coarse.controls, fine.controls[i]);
    values[i] = strategy[pieces.begin() - coarse.controls.begin() +
                         static_cast<int>(middle_of(fine, i) * pieces.size())];
  }
  return values;
}

/// The best strategy of the coarse problem may fail in the full one, so the other candidates are
/// tried after it.
Refined refine_in_turn(const SampleAverageProblem& whole, const std::vector<VectorXd>& candidates) {
  constexpr int most_tries = 3;  // Each try is a search of the full problem, which is slow.
  std::vector<Refined> ends;
  int tries = 0;
  for (const VectorXd& candidate : candidates) {
    tries += ends.emplace_back(refine(whole, whole.iterate(candidate))).iterate.is_defined();
    rank(whole, ends);
    if (ends.front().gap <= gap_tolerance || tries == most_tries) break;
  }
  return ends.front();
}

Termination termination_of(const Refined& best, std::optional<Termination> flatness) {
  if (!best.iterate.is_defined()) return Termination::undefined;
  if (!best.iterate.is_feasible()) return Termination::infeasible;
  return flatness.value_or(best.gap <= gap_tolerance ? Termination::converged
                                                     : Termination::not_converged);
}

}  // namespace

SearchResult search_strategy(const study::Study& study, const study::Scenario& scenario,
                             const Eigen::MatrixXd& inputs, const SearchSettings& settings) {
  const Table samples = parameter_table(scenario, study.input_parameters, inputs);
  const Table some = coarse_samples_of(samples);
  const Search fine(study, scenario, study.controls, some, settings);
  std::optional<Search> coarse;
  if (const auto smaller = with_fewer_pieces(study.controls))
    coarse.emplace(study, scenario, *smaller, some, settings);
  const Search& first_search = coarse ? *coarse : fine;
  const SampleAverageProblem whole = fine.averaged.over(samples);

  const std::vector<Refined> ends = ends_of(first_search);
  std::vector<VectorXd> candidates{
      subdivided(ends.front().iterate.strategy, first_search.problem, fine.problem)};
  for (const Iterate& start : fine.starts) candidates.push_back(start.strategy);
  const Refined best =
      coarse || some.rows() < samples.rows() ? refine_in_turn(whole, candidates) : ends.front();

  const MeanEffects effects = mean_effects_at(fine.averaged, fine.starts, fine.workers);
  SearchResult result{.termination = termination_of(best, flatness(fine.averaged, effects)),
                      .strategy = {best.iterate.strategy.begin(), best.iterate.strategy.end()},
                      .gap = best.gap,
                      .starts = static_cast<int>(ends.size()),
                      .active = whole.active(best.iterate),
                      .idle = idle_controls(fine.problem, effects)};
  for (const Refined& end : ends)
    result.agreeing += is_as_good(first_search.averaged, end.iterate, ends.front().iterate);
  for (const double level : best.iterate.levels.tail(result.active.size()))
    result.met.push_back(level <= 0);
  return result;
}

}  // namespace episweep::control
