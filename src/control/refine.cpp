#include "control/refine.hpp"

#include "control/certificate.hpp"
#include "control/descent.hpp"
#include "control/optimize.hpp"

namespace episweep::control {
namespace {

constexpr int most_searches = 8;

Standing restored(const Sampled& sampled, Standing standing) {
  // With other samples nearest to meeting a quantile, it may be met after all.
  for (int attempt = 0; attempt < 3 && standing.is_defined() && !standing.is_feasible();
       ++attempt) {
    const Programme programme = sampled.programme(standing, Quantiles::exact, attempt > 0);
    Standing next = sampled.standing(restore(programme, standing.strategy));
    if (!next.beats(standing)) break;
    standing = std::move(next);
  }
  return standing;
}

Standing searched(const Sampled& sampled, const Standing& from, Quantiles quantiles, int attempt) {
  const Programme programme = sampled.programme(from, quantiles, attempt > 0);
  const Standing end = sampled.standing(descend(programme, from.strategy, attempt));
  return restored(sampled, end.is_defined() ? end : from);
}

}  // namespace

Refined refine(const Sampled& sampled, const Standing& start) {
  Refined best{start};
  if (!start.is_defined()) return best;
  Standing from = sampled.has_quantiles() ? searched(sampled, start, Quantiles::blurred, 0) : start;
  if (from.beats(start)) best = {from};
  for (int attempt = 0, fruitless = 0; attempt < most_searches && fruitless < 2; ++attempt) {
    Standing end = searched(sampled, from, Quantiles::exact, attempt);
    if (attempt == 0 && !end.is_feasible()) end = restored(sampled, best.standing);
    const double gain = best.standing.objective() - end.objective();
    const bool progress = end.is_feasible() ? !best.standing.is_feasible() ||
                                                  gain > 1e-9 * sampled.scale(end.objective())
                                            : end.violation < 0.99 * best.standing.violation;
    fruitless = progress ? 0 : fruitless + 1;
    if (end.beats(best.standing)) best = {std::move(end)};
    from = best.standing;
    if (!from.is_feasible() || std::isfinite(best.gap)) continue;
    best.gap = optimality_gap(sampled.programme(from, Quantiles::exact, true), from.strategy,
                              gap_tolerance);
    if (best.gap <= gap_tolerance) break;
  }
  return best;
}

}  // namespace episweep::control
