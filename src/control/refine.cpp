#include "control/refine.hpp"

#include "control/search.hpp"
#include "minimize/certificate.hpp"
#include "minimize/descent.hpp"

namespace episweep::control {
namespace {

/// These bound the time spent on a start that does not converge.
constexpr int most_searches = 8;
constexpr int most_restorations = 3;
/// One search without progress is not enough to stop, since the next uses another method.
constexpr int most_stalls = 2;
/// A search has made progress if it lowers the objective by this share of its scale,
constexpr double least_gain = 1e-9;
/// or the violation to this share of what it was.
constexpr double violation_after_progress = 0.99;

Iterate restored(const SampleAverageProblem& averaged, Iterate iterate) {
  // A repeat can succeed, since other samples may then be nearest to meeting a quantile.
  for (int attempt = 0;
       attempt < most_restorations && iterate.is_defined() && !iterate.is_feasible(); ++attempt) {
    const minimize::SmoothProblem smooth_problem =
        averaged.smooth_problem(iterate, QuantileForm::exact, attempt > 0);
    Iterate next = averaged.iterate(restore(smooth_problem, iterate.strategy));
    if (!next.is_better_than(iterate)) break;
    iterate = std::move(next);
  }
  return iterate;
}

Iterate searched(const SampleAverageProblem& averaged, const Iterate& from, QuantileForm quantiles,
                 int attempt) {
  const minimize::SmoothProblem smooth_problem =
      averaged.smooth_problem(from, quantiles, attempt > 0);
  const Iterate end = averaged.iterate(descend(smooth_problem, from.strategy, attempt));
  return restored(averaged, end.is_defined() ? end : from);
}

}  // namespace

Refined refine(const SampleAverageProblem& averaged, const Iterate& start) {
  Refined best{start};
  if (!start.is_defined()) return best;
  Iterate from =
      averaged.has_quantiles() ? searched(averaged, start, QuantileForm::smoothed, 0) : start;
  if (from.is_better_than(start)) best = {from};
  for (int attempt = 0, stalls = 0; attempt < most_searches && stalls < most_stalls; ++attempt) {
    Iterate end = searched(averaged, from, QuantileForm::exact, attempt);
    if (attempt == 0 && !end.is_feasible()) end = restored(averaged, best.iterate);
    const double gain = best.iterate.objective() - end.objective();
    const bool progress =
        end.is_feasible()
            ? !best.iterate.is_feasible() || gain > least_gain * averaged.scale(end.objective())
            : end.violation < violation_after_progress * best.iterate.violation;
    stalls = progress ? 0 : stalls + 1;
    if (end.is_better_than(best.iterate)) best = {std::move(end)};
    from = best.iterate;
    if (!from.is_feasible() || std::isfinite(best.gap)) continue;
    best.gap = optimality_gap(averaged.smooth_problem(from, QuantileForm::exact, true),
                              from.strategy, gap_tolerance);
    if (best.gap <= gap_tolerance) break;
  }
  return best;
}

}  // namespace episweep::control
