// The elementary controller (Hairer, Nørsett and Wanner 1993, II.4, doi:10.1007/978-3-540-78862-1).
#include "solve/ode/step_adjuster.hpp"

#include <algorithm>

#include "expr/walk.hpp"

namespace episweep::solve {
namespace {

/// Aims below the tolerance, so that few steps are rejected.
constexpr double safety_factor = 0.85;
/// Beyond these factors the error estimate does not predict the next step's error.
constexpr double least_step_factor = 0.2, greatest_step_factor = 6;
/// After a step whose estimate says nothing.
constexpr double factor_after_failure = 0.25;
/// A step is stretched by up to this much, rather than leave a sliver before a stop.
constexpr double longest_stretch = 1.01;
/// A step that a stop has cut below this share of its proposal says nothing against the proposal.
constexpr double uncut_share = 0.99;

}  // namespace

StepAdjuster::StepAdjuster(const Problem& problem, const System& system,
                           const model::SolverSettings& settings, const Lane& lane)
    : problem_(problem), system_(system), settings_(settings), lane_(lane) {}

/// No estimate can see what lies wholly between a step's stages: a swing in time that has no
/// marker, or two turns of a watched value.
Expr StepAdjuster::longest_step() const {
  constexpr double fewest_steps_if_forced = 200;
  constexpr double fewest_steps_if_watched = 10;
  const Expr span = problem_.end - problem_.start;
  if (depends_on(system_.rhs.f, {expr::time()})) return span / fewest_steps_if_forced;
  const auto is_unwatched = [](const model::Probe& probe) {
    return probe.kind == model::Probe::Kind::final || is_at_saved_times(probe);
  };
  const bool watched =
      !std::ranges::all_of(problem_.probes, is_unwatched) || !system_.switches.all().empty();
  return watched ? span / fewest_steps_if_watched : span;
}

void StepAdjuster::start(jit::Update& update, const ErrorChecker& checker) const {
  if (settings_.dt) {
    update.set(lane_.origin, problem_.start + *settings_.dt);
    return;
  }
  // The guess is the time in which the states change by a hundredth. One that starts from about
  // zero
  // has no such time, and would only make the first steps needlessly short.
  constexpr double squared_change = 1e-4;
  // It stays well clear of the limits, since it rests on no error estimate.
  constexpr double least_resolutions = 1000, share_of_longest = 0.1;
  const Vector& y = system_.rhs.y;
  Vector w = checker.weights(y, y);
  for (std::size_t i = 0; i < y.size(); ++i) w[i] = select(abs(y[i]) * w[i] > 1, w[i], 0);
  const Expr guess = sqrt((1 + squared_change * checker.squared_norm(y, w)) /
                          checker.squared_norm(lane_.slope, w));
  update.set(lane_.h, lesser(greater(guess, least_resolutions * time_resolution(problem_)),
                             share_of_longest * longest_step()));
}

Expr StepAdjuster::next_time() const {
  if (settings_.dt) {
    const Expr on_grid = lane_.origin + *settings_.dt * lane_.steps;
    return select(on_grid < lane_.stop - grid_slack * *settings_.dt, on_grid, lane_.stop);
  }
  const Expr t = expr::time();
  return select(t + longest_stretch * lane_.h < lane_.stop, t + lane_.h, lane_.stop);
}

void StepAdjuster::adjust(jit::Update& update, const Stepper& stepper, const ErrorEstimate& error,
                          Expr h) const {
  if (settings_.dt) return;
  const Expr ideal = safety_factor * rough_pow(error.squared_norm, -0.5 / stepper.error_order);
  const Expr factor =
      select(error.is_usable, lesser(greater(ideal, least_step_factor), greatest_step_factor),
             factor_after_failure);
  const Expr was_cut = error.accepted && h < uncut_share * lane_.h;
  update.set_where(lane_.running, lane_.h,
                   lesser(select(was_cut, lane_.h, factor * h), longest_step()));
}

void StepAdjuster::after_switch(jit::Update& update, Expr where) const {
  if (!settings_.dt) return;
  const double dt = *settings_.dt;
  const Expr was_cut = expr::time() < lane_.origin + dt * (lane_.steps - (1 + grid_slack));
  update.set_where(where && was_cut, lane_.origin, lane_.origin - dt);
}

Expr StepAdjuster::step_vanished() const {
  // A few units in the last place of the time, and a limit for when that is zero.
  constexpr double relative_limit = 0x1p-50, absolute_limit = 1e-100;
  return settings_.dt ? Expr(0) : lane_.h < relative_limit * abs(expr::time()) + absolute_limit;
}

Expr StepAdjuster::out_of_steps() const {
  return settings_.dt ? Expr(0) : lane_.steps >= static_cast<double>(settings_.max_steps);
}

}  // namespace episweep::solve
