#include "control/optimize.hpp"

#include <algorithm>
#include <numbers>

#include "control/refine.hpp"
#include "episweep/error.hpp"
#include "sample/sampler.hpp"

namespace episweep::control {
namespace {

using Eigen::VectorXd;

/// A large problem is scouted in a small form, and only the best that this gives is taken further.
constexpr int scouting_samples = 128;
constexpr int scouting_pieces = 8;

/// The middle of a piece, as a share of the run.
double middle_of(const Formulation& problem, int piece) {
  const auto all = std::ranges::equal_range(problem.controls, problem.controls[piece]);
  return (piece - (all.begin() - problem.controls.begin()) + 0.5) / all.size();
}

/// Strategies all over the box: the study's own, the middle, two corners, and then by turns
/// constants and ramps, drawn from a Latin hypercube.
std::vector<VectorXd> survey_of(const Formulation& problem, int count, std::uint64_t seed) {
  const VectorXd range = problem.upper - problem.lower;
  std::vector<VectorXd> survey{problem.stated, problem.lower + 0.5 * range, problem.lower,
                               problem.upper};
  sample::Design design{.samples = count, .seed = seed};
  design.inputs.resize(2 * (problem.controls.back() + 1), {"", sample::Uniform{0, 1}});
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

/// Half are the best of the survey. The others come in its order, lest all lie in one valley.
std::vector<Standing> starts_from(const std::vector<Standing>& survey, int count) {
  const auto by_merit = [](const Standing& a, const Standing& b) { return a.beats(b); };
  std::vector<Standing> ranked = survey;
  std::ranges::stable_sort(ranked, by_merit);
  std::vector<Standing> starts{ranked.front()};
  const auto take = [&](const std::vector<Standing>& candidates, int until) {
    for (const Standing& candidate : candidates) {
      const auto is_same = [&](const Standing& start) {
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

/// Rows spread over the whole table, at steps that do not keep time with the axes of a grid.
Table scouts_of(const Table& samples) {
  if (samples.rows() <= 2 * scouting_samples) return samples;
  solve::Rows rows(scouting_samples);
  for (int i = 0; i < scouting_samples; ++i) {
    rows[i] = std::fmod((i + 1) * std::numbers::phi, 1) * samples.rows();
  }
  return solve::rows_of(samples, rows);
}

/// For each piece, how much its range moves the objective, and any goal, on average over some
/// points.
struct Leverage {
  VectorXd on_objective;
  VectorXd on_any;
};

Leverage leverage_at(const Sampled& sampled, const std::vector<Standing>& points,
                     const stats::Workers& workers) {
  const VectorXd none = VectorXd::Zero(points.front().strategy.size());
  std::vector<Leverage> each(points.size(), {none, none});
  workers.for_each(std::ssize(points), [&](std::int64_t i) {
    const Programme programme = sampled.programme(points[i], Quantiles::exact, false);
    const Linearisation here = programme.functions(points[i].strategy);
    const Table changes = (here.gradients * programme.units.asDiagonal()).cwiseAbs();
    each[i] = {changes.topRows(programme.objectives).colwise().maxCoeff(),
               changes.colwise().maxCoeff()};
  });
  Leverage mean{none, none};
  for (const Leverage& one : each) {
    mean.on_objective += one.on_objective / std::ssize(each);
    mean.on_any += one.on_any / std::ssize(each);
  }
  return mean;
}

/// A verdict if the objective has no slope. Its values may still differ by the solver's error.
std::optional<Verdict> flatness(const Sampled& sampled, const Leverage& leverage) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const Standing& standing : sampled.survey()) {
    if (!standing.is_defined()) continue;
    least = std::min(least, standing.objective());
    most = std::max(most, standing.objective());
  }
  if (!(leverage.on_objective.sum() <= 1e-13 * std::abs(least))) return std::nullopt;
  return most - least <= 1e-6 * std::abs(least) ? Verdict::independent : Verdict::stepwise;
}

std::vector<int> idle_controls(const Formulation& problem, const Leverage& leverage) {
  std::vector<int> idle = solve::first_rows(problem.controls.back() + 1);
  for (int i = 0; i < leverage.on_any.size(); ++i) {
    if (leverage.on_any[i] != 0 || problem.lower[i] == problem.upper[i])
      std::erase(idle, problem.controls[i]);
  }
  return idle;
}

bool is_as_good(const Sampled& sampled, const Standing& one, const Standing& best) {
  return one.is_feasible() &&
         one.objective() <= best.objective() + gap_tolerance * sampled.scale(best.objective());
}

/// Best first, where a proven optimum goes before a point that is no more than a hair better.
void rank(const Sampled& sampled, std::vector<Refined>& ends) {
  std::ranges::stable_sort(
      ends, [](const Refined& a, const Refined& b) { return a.standing.beats(b.standing); });
  const auto proven = std::ranges::find_if(ends, [&](const Refined& end) {
    return end.gap <= gap_tolerance && is_as_good(sampled, end.standing, ends.front().standing);
  });
  if (proven != ends.end()) std::iter_swap(ends.begin(), proven);
}

/// A problem compiled, surveyed over some of the samples, and ready to be searched.
struct Search {
  Search(const study::Study& study, const study::Scenario& scenario, const Table& samples,
         const Settings& settings)
      : workers{settings.threads},
        problem(formulate(study, scenario)),
        evaluator(study, problem, settings.target, workers),
        sampled(problem, evaluator, samples,
                survey_of(problem, std::max(60, 4 * settings.starts), study.design.seed)),
        starts(starts_from(sampled.survey(), settings.starts)) {}

  stats::Workers workers;
  Formulation problem;
  Evaluator evaluator;
  Sampled sampled;
  std::vector<Standing> starts;
};

/// Where each start leads, best first.
std::vector<Refined> ends_of(const Search& search) {
  std::vector<Refined> ends(search.starts.size());
  search.workers.for_each(std::ssize(ends), [&](std::int64_t i) {
    ends[i] = refine(search.sampled, search.starts[i]);
  });
  rank(search.sampled, ends);
  return ends;
}

std::optional<study::Study> with_fewer_pieces(study::Study study) {
  const auto is_fine = [](const study::Control& control) {
    return control.pieces > 2 * scouting_pieces;
  };
  if (std::ranges::none_of(study.controls, is_fine)) return std::nullopt;
  for (study::Control& control : study.controls)
    control.pieces = std::min(control.pieces, scouting_pieces);
  return study;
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

/// A strategy that suits the scouts may fail in the whole problem, so others are held in reserve.
Refined refine_in_turn(const Sampled& whole, const std::vector<VectorXd>& candidates) {
  constexpr int most_tries = 3;
  std::vector<Refined> ends;
  int tries = 0;
  for (const VectorXd& candidate : candidates) {
    tries += ends.emplace_back(refine(whole, whole.standing(candidate))).standing.is_defined();
    rank(whole, ends);
    if (ends.front().gap <= gap_tolerance || tries == most_tries) break;
  }
  return ends.front();
}

Verdict verdict_on(const Refined& best, std::optional<Verdict> flatness) {
  if (!best.standing.is_defined()) return Verdict::undefined;
  if (!best.standing.is_feasible()) return Verdict::infeasible;
  return flatness.value_or(best.gap <= gap_tolerance ? Verdict::converged : Verdict::not_converged);
}

}  // namespace

Solution optimize(const study::Study& study, const study::Scenario& scenario,
                  const Settings& settings) {
  constexpr double most_cells = 2e8;
  if (const double count = sample::row_count(study.design);
      count * study.model.parameters.size() > most_cells) {
    throw InputError(
        "the samples of a search are held in memory, and these are too many: lower design.samples");
  }
  const Table samples = parameter_table(
      study, scenario, sample::Sampler(study.design).rows(0, sample::row_count(study.design)));
  const Table some = scouts_of(samples);
  const Search fine(study, scenario, some, settings);
  std::optional<Search> coarse;
  if (const auto smaller = with_fewer_pieces(study))
    coarse.emplace(*smaller, scenario, some, settings);
  const Search& scouts = coarse ? *coarse : fine;
  const Sampled whole = fine.sampled.over(samples);

  const std::vector<Refined> ends = ends_of(scouts);
  std::vector<VectorXd> candidates{
      subdivided(ends.front().standing.strategy, scouts.problem, fine.problem)};
  for (const Standing& start : fine.starts) candidates.push_back(start.strategy);
  const Refined best =
      coarse || some.rows() < samples.rows() ? refine_in_turn(whole, candidates) : ends.front();

  const Leverage leverage = leverage_at(fine.sampled, fine.starts, fine.workers);
  Solution solution{.verdict = verdict_on(best, flatness(fine.sampled, leverage)),
                    .strategy = {best.standing.strategy.begin(), best.standing.strategy.end()},
                    .gap = best.gap,
                    .starts = static_cast<int>(ends.size()),
                    .active = whole.active(best.standing),
                    .idle = idle_controls(fine.problem, leverage)};
  for (const Refined& end : ends)
    solution.agreeing += is_as_good(scouts.sampled, end.standing, ends.front().standing);
  for (const double level : best.standing.levels.tail(solution.active.size()))
    solution.met.push_back(level <= 0);
  return solution;
}

}  // namespace episweep::control
