#include "sweep/accuracy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "stats/estimate.hpp"
#include "stats/scale.hpp"

namespace episweep::sweep {
namespace {

constexpr double reference_tightness = 1e-3;
constexpr double tightest_rtol = 1e-14;
/// RK4's error falls 16-fold with half the step, so the difference is 15/16 of it.
constexpr double richardson_factor = 16.0 / 15;

/// A whole run's error is usually below ten times `rtol`, and is warned of above this many times.
constexpr double promised_factor = 100;
/// A fixed step promises nothing, but an error above this shows in a figure.
constexpr double visible_error = 1e-3;
/// An error above this share of the spread begins to move the indices.
constexpr double small_beside_spread = 0.05;

/// The power of ten at or below `x`.
double round_down(double x) { return std::pow(10, std::floor(std::log10(x))); }

}  // namespace

bool has_solver_error(const model::Model& model) {
  return std::ranges::count(need_trajectories(model), true) > 0;
}

ScenarioResults reference_runs(const study::Study& study, study::Request request,
                               const Runner* runner, const jit::Target& target,
                               const solve::Table& inputs, const Workers& workers) {
  constexpr double loosest_reference = 0.5;
  const double tightness =
      std::clamp(tightest_rtol / request.solver.rtol, reference_tightness, loosest_reference);
  if (runner != nullptr && !request.solver.dt)
    return runner->run_in_parallel(inputs, workers, tightness);
  request.differentiated.clear();
  if (request.solver.dt) *request.solver.dt /= 2;
  return Runner(study, request, target, inputs.rows()).run_in_parallel(inputs, workers, tightness);
}

Accuracy accuracy_of(const model::SolverSettings& settings, const Eigen::ArrayXd& usual,
                     const Eigen::ArrayXd& reference) {
  std::vector<double> errors, values, sizes;
  bool exists_in_one_only = false;
  for (Eigen::Index i = 0; i < usual.size(); ++i) {
    exists_in_one_only |= std::isfinite(usual[i]) != std::isfinite(reference[i]);
    if (!std::isfinite(usual[i] - reference[i])) continue;
    errors.push_back(std::abs(usual[i] - reference[i]) * (settings.dt ? richardson_factor : 1));
    values.push_back(reference[i]);
    sizes.push_back(std::abs(reference[i]));
  }
  Accuracy accuracy{errors.empty() ? NAN : std::ranges::max(errors)};

  // How many times too large the error is. A value near zero is judged against the usual size, and
  // a value smaller than its error counts as zero.
  constexpr double least_share_of_usual = 0.01;
  const double least_size = least_share_of_usual * stats::median(sizes);
  const double promised = settings.dt ? visible_error : promised_factor * settings.rtol;
  double excess = exists_in_one_only ? promised_factor : 0;
  bool is_absolute = false;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const double size = std::max(sizes[i], least_size);
    const bool is_tiny = errors[i] < promised_factor * settings.atol;
    if (is_tiny && size < errors[i]) continue;
    const double times =
        errors[i] / (size * (is_tiny ? std::max(promised, visible_error) : promised));
    if (times > excess) std::tie(excess, is_absolute) = std::pair(times, is_tiny);
  }
  const double spread = values.empty() ? 0 : stats::deviation_of(values);
  if (spread > accuracy.error)
    excess = std::max(excess, accuracy.error / (small_beside_spread * spread));
  if (excess <= 1) return accuracy;

  constexpr double margin = 3;  // The error does not fall quite in step with the tolerance.
  constexpr double largest_change = 1e6;  // Beyond it the error says nothing of the right setting.
  const double change = std::min(margin * excess, largest_change);
  accuracy.remedy = settings.dt ? Remedy::dt : is_absolute ? Remedy::atol : Remedy::rtol;
  accuracy.remedy_value = settings.dt ? *settings.dt / std::exp2(std::ceil(std::log2(change) / 4))
                          : is_absolute
                              ? round_down(settings.atol / change)
                              : std::max(round_down(settings.rtol / change), tightest_rtol);
  return accuracy;
}

double nominal_error(const model::Model& model, expr::Expr output, const Eigen::ArrayXd& values) {
  constexpr double periodic_error = 1e-8, steady_error = 1e-10;
  const bool is_periodic = model.infection && model.infection->period;
  double share = is_periodic && depends_on(output, {model::r0_symbol()}) ? periodic_error : 0;
  for (const model::Probe& probe : model.probes) {
    if (!depends_on(output, {probe.symbol})) continue;
    share =
        std::max(share, probe.kind == model::Probe::Kind::critical && is_periodic ? periodic_error
                                                                                  : steady_error);
  }
  return values.size() == 0 ? 0 : share * values.isFinite().select(values.abs(), 0).maxCoeff();
}

}  // namespace episweep::sweep
