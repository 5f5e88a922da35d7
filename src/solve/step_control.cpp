#include "solve/step_control.hpp"

#include <algorithm>
#include <cmath>

#include "expr/derivative.hpp"
#include "expr/hubs.hpp"

namespace episweep::solve {

Expr time_resolution(const Problem& problem) {
  return 0x1p-40 * (abs(expr::time()) + lesser(problem.end - problem.start, 100));
}

StepControl::StepControl(const Problem& problem, const System& system,
                         const model::SolverSettings& settings, const Lane& lane,
                         const Troughs& troughs)
    : problem_(problem), system_(system), settings_(settings), lane_(lane), troughs_(troughs) {}

/// One over the tolerance of each variable. A derivative is held to that of its state as well,
/// since what counts is the one relative to the other.
Vector StepControl::weights(const Vector& y, const Vector& next) const {
  Vector sizes;
  Vector weights;
  for (std::size_t i = 0; i < y.size(); ++i) {
    sizes.push_back(greater(abs(y[i]), abs(next[i])));
    const Expr size = greater(sizes[i], sizes[i % system_.plain_size]);
    weights.push_back(
        rough_pow(troughs_.absolute_tolerance(i) + settings_.rtol * tightening() * size, -1));
  }
  return weights;
}

/// A sum, not a mean, so that one state's error cannot hide among many.
Expr StepControl::squared_norm(const Vector& error, const Vector& weights) const {
  Expr sum;
  for (std::size_t i = 0; i < error.size(); ++i) {
    Expr part = error[i] * weights[i];
    // An output that is undefined somewhere becomes NaN by itself, and does not fail the run.
    if (system_.is_quadrature(i)) part = select(abs(part) < HUGE_VAL, part, 0);
    sum += part * part;
  }
  return sum;
}

/// Among the model's own states. Those in a trough count as if they were not, or their stiffness
/// would go unnoticed.
Expr StepControl::squared_distance(const Vector& apart, const Vector& weights) const {
  Expr sum;
  for (std::size_t i = 0; i < system_.rhs.model_states; ++i) {
    const std::optional<int> leader = troughs_.leader_of(i);
    const Expr part = (leader ? greater(settings_.atol * weights[*leader], 1) : 1) * apart[i];
    sum += part * part;
  }
  return sum;
}

/// No estimate can see what lies wholly between a step's stages: a swing in time that has no
/// marker, or two turns of a watched value.
Expr StepControl::longest_step() const {
  const Expr span = problem_.end - problem_.start;
  if (depends_on(system_.rhs.f, {expr::time()})) return span / 200;
  const auto is_final = [](const model::Probe& probe) {
    return probe.kind == model::Probe::Kind::final;
  };
  const bool watched =
      !std::ranges::all_of(problem_.probes, is_final) || !system_.switches.all().empty();
  return watched ? span / 10 : span;
}

void StepControl::start(jit::Update& update) const {
  if (settings_.dt) {
    update.set(lane_.origin, problem_.start + *settings_.dt);
    return;
  }
  // The time in which the states change by a hundredth, or else by their tolerance.
  const Vector& y = system_.rhs.y;
  const Vector w = weights(y, y);
  const Expr guess = sqrt((1 + 1e-4 * squared_norm(y, w)) / squared_norm(lane_.slope, w));
  update.set(lane_.h,
             lesser(greater(guess, 1000 * time_resolution(problem_)), 0.1 * longest_step()));
}

Expr StepControl::next_time() const {
  // A step that would leave a sliver before the stop is stretched to it.
  if (settings_.dt) {
    const Expr on_grid = lane_.origin + *settings_.dt * lane_.steps;
    return select(on_grid < lane_.stop - 1e-6 * *settings_.dt, on_grid, lane_.stop);
  }
  const Expr t = expr::time();
  return select(t + 1.01 * lane_.h < lane_.stop, t + lane_.h, lane_.stop);
}

void StepControl::after_switch(jit::Update& update, Expr where) const {
  if (!settings_.dt) return;
  const double dt = *settings_.dt;
  const Expr was_cut = expr::time() < lane_.origin + dt * (lane_.steps - (1 + 1e-6));
  update.set_where(where && was_cut, lane_.origin, lane_.origin - dt);
}

/// Whether a guard might have crossed zero and come back: the tangents at both ends of the step
/// reach zero within it.
Expr StepControl::may_have_grazed(const Step& step, Expr h) const {
  const Expr t = expr::time();
  expr::Substitution at_end =
      expr::pair_up(join(system_.rhs.y, lane_.slope), join(step.y, step.slope));
  at_end[t] = t + h;
  Expr any;
  for (const Switch& s : system_.switches.all()) {
    if (s.timed || s.test.op() == expr::Op::floor) continue;
    const Expr rate = tangent(s.guard, system_.along(lane_.slope));
    const Expr last = substitute(s.guard, at_end);
    any = any || (s.guard * last > 0 && s.guard * (s.guard + h * rate) < 0 &&
                  last * (last - h * substitute(rate, at_end)) < 0);
  }
  return any && h > 1e-6 * (problem_.end - problem_.start);
}

StepControl::Verdict StepControl::judge(jit::Update& update, const Stepper& stepper,
                                        const Step& step, Expr h) const {
  // A lane that has ended need not be held back: its results are recorded already.
  if (settings_.dt) return {1, 0};
  const Vector w = weights(system_.rhs.y, step.y);
  Expr error;  // Squared, and relative to the tolerance.
  for (const Vector& estimate : step.errors) error += squared_norm(estimate, w);
  const Expr undefined = !(error < HUGE_VAL);
  const Expr usable = !undefined && step.sound && !may_have_grazed(step, h);
  const Expr accepted = lane_.running && usable && error <= 1;

  const Expr ideal = 0.85 * rough_pow(error, -0.5 / stepper.error_order);
  const Expr proposal = select(usable, lesser(greater(ideal, 0.2), 6), 0.25) * h;
  const Expr was_cut = accepted && h < 0.99 * lane_.h;
  update.set_where(lane_.running, lane_.h,
                   lesser(select(was_cut, lane_.h, proposal), longest_step()));
  if (settings_.method == model::Method::automatic && !stepper.implicit) {
    // h times the fastest rate: near the limit of stability, or ten times what the tolerance would
    // allow if the solution moved at that rate.
    const double limit = std::min(0.9, 10 * std::pow(72 * settings_.rtol, 0.25));
    const Expr is_stiff = h * h * squared_distance(step.slopes_apart, w) >
                          limit * limit * squared_distance(step.points_apart, w);
    update.set_where(accepted, lane_.stiffness, 0.9 * lane_.stiffness + is_stiff);
  }
  return {accepted, undefined};
}

Expr StepControl::step_vanished() const {
  return settings_.dt ? Expr(0) : lane_.h < 0x1p-50 * abs(expr::time()) + 1e-100;
}

Expr StepControl::out_of_steps() const {
  return settings_.dt ? Expr(0) : lane_.steps >= static_cast<double>(settings_.max_steps);
}

Expr StepControl::wants_stiff_method() const {
  if (settings_.dt || settings_.method != model::Method::automatic) return 0;
  // Moving pays only if many steps are left, and more so where the LU will outweigh the model.
  const expr::CutAtHubs cut = cut_at_hubs(system_.rhs.f, system_.rhs.y);
  const Vector unknowns = join(system_.rhs.y, cut.names);
  double entries = 0;
  for (const Expr formula : cut.formulas) {
    const expr::Set reached = dependents({formula}, unknowns);
    entries += static_cast<double>(std::ranges::count_if(reached, &Expr::is_symbol));
  }
  const double elimination = entries * entries / static_cast<double>(3 * system_.rhs.y.size());
  const double worthwhile =
      60 + 100 * elimination / static_cast<double>(expr::nodes_of(system_.rhs.f).size());
  const Expr limited =
      lane_.stiffness > 6 || lane_.steps > 0.1 * static_cast<double>(settings_.max_steps);
  return lane_.may_leave && limited && expr::time() + worthwhile * lane_.h < problem_.end;
}

}  // namespace episweep::solve
