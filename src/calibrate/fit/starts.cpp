#include "calibrate/fit/starts.hpp"

#include <algorithm>

#include "episweep/error.hpp"
#include "sample/sampler.hpp"

namespace episweep::calibrate {
namespace {

/// A search costs as much as thousands of plain runs, so each starts from the best of these many
/// draws. The best of all draws would crowd around one mode.
constexpr int draws_per_start = 32;
/// If few draws can produce the data, there are at most so many more.
constexpr std::int64_t most_draws = 1 << 16;

sample::Design spread_over_ranges(const sample::Design& given) {
  sample::Design design{.method = sample::Method::qmc,
                        .inputs = given.inputs,
                        .samples = most_draws,
                        .seed = given.seed,
                        .shares = given.shares};
  for (sample::Input& input : design.inputs) {
    const auto* listed = std::get_if<sample::Discrete>(&input.distribution.family);
    if (listed == nullptr) continue;
    const auto [low, high] = std::ranges::minmax(listed->values);
    input.distribution.family =
        low < high ? sample::Family(sample::Uniform{low, high}) : sample::Discrete{{low}};
  }
  return design;
}

/// The study's stated values come first.
std::vector<Eigen::VectorXd> starting_points(const LikelihoodSurface& surface, int starts) {
  const study::Study& study = surface.study();
  const Coordinates& coordinates = surface.coordinates();
  std::vector<Eigen::VectorXd> points;
  const Eigen::VectorXd stated = coordinates.point_of(
      solve::stated_parameters(study.model).row(0)(study.input_parameters).transpose());
  if (std::isfinite(surface.rough_log_likelihoods(coordinates.inputs_at(stated).transpose())[0]))
    points.push_back(stated);

  const sample::Sampler sampler(spread_over_ranges(study.design));
  for (std::int64_t first = 0; std::ssize(points) < starts && first < most_draws;) {
    const std::int64_t count =
        std::min(most_draws - first, std::max(first, std::int64_t{starts} * draws_per_start));
    const Eigen::MatrixXd draws = sampler.rows(first, count);
    const Eigen::VectorXd values = surface.rough_log_likelihoods(draws);
    for (Eigen::Index group = 0; group < count && std::ssize(points) < starts;
         group += draws_per_start) {
      Eigen::Index best = 0;
      if (std::isfinite(values.segment(group, draws_per_start).maxCoeff(&best)))
        points.push_back(coordinates.point_of(draws.row(group + best)));
    }
    first += count;
  }
  if (points.empty()) throw InputError(explain_zero_likelihood(study, sampler.rows(0, most_draws)));
  return points;
}

}  // namespace

minimize::Iterate climb(const LikelihoodSurface& surface, const Eigen::VectorXd& start) {
  constexpr double tolerance = 1e-10;  // It leaves an error of 1e-5 standard errors.
  const minimize::PenalisedProblem problem = surface.problem();
  return newton_search(problem, {start, problem.functions(start.transpose()).front()},
                       {tolerance, true});
}

std::vector<minimize::Iterate> search_from_starts(const LikelihoodSurface& surface, int starts,
                                                  const Workers& workers) {
  const std::vector<Eigen::VectorXd> points = starting_points(surface, starts);
  std::vector<minimize::Iterate> ends(points.size());
  workers.for_each(std::ssize(points),
                   [&](std::int64_t i) { ends[i] = climb(surface, points[i]); });
  for (minimize::Iterate& end : ends) {
    if (std::isnan(end.here.values[0])) end.here.values[0] = HUGE_VAL;
  }
  std::ranges::stable_sort(ends, std::greater(), log_likelihood_at);
  if (std::isinf(log_likelihood_at(ends.front())))
    throw Error(
        "the runs fail at the tight tolerances that a fit needs; raise solver.max_steps, or set "
        "solver.dt");
  return ends;
}

}  // namespace episweep::calibrate
