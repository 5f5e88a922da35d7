#include "solve/ode/fixed_step_loop.hpp"

#include <algorithm>
#include <cmath>

#include "solve/ode/folded_rk4.hpp"
#include "solve/ode/step_adjuster.hpp"

namespace episweep::solve {
namespace {

/// An even number of steps, such that a few loops nearly fill the time between two saves.
int loop_length(const Problem& problem, const System& system, const Observers& observers,
                double dt) {
  const std::vector<double>& times = problem.saved_times;
  const double between = observers.needs_pauses && times.size() > 1
                             ? times[1] - times[0]
                             : problem.end.value() - problem.start;
  const double steps = between / dt - 2;
  // A loop that would pass a switch is not taken, so it is short where there are switches.
  constexpr int longest_with_switches = 32, shortest = 8;
  const bool is_smooth = system.switches.all().empty() && problem.events.empty();
  double longest = is_smooth ? longest_fixed_step_loop : longest_with_switches;
  // Each loop costs a few steps more, and each peak the steps of a loop again. This balances the
  // two.
  constexpr double share_of_root = 0.4;
  if (!observers.all.empty())
    longest =
        std::min(longest, share_of_root * std::sqrt((problem.end.value() - problem.start) / dt));
  const double each = steps / std::max(1.0, std::ceil(steps / longest)) - 1;
  return std::max(shortest, 2 * static_cast<int>(each / 2));
}

std::vector<Observer::Trend> trends_of(const Observers& observers) {
  std::vector<Observer::Trend> trends;
  for (const auto& observer : observers.all) {
    const std::optional<Observer::Trend> trend = observer->trend();
    if (trend && std::ranges::count(trends, trend->x, &Observer::Trend::x) == 0)
      trends.push_back(*trend);
  }
  return trends;
}

}  // namespace

int steps_per_round(const System& system) {
  // A short step is taken twice, so that the end of one overlaps the start of the next.
  constexpr std::size_t nodes_of_short_step = 120;
  return expr::nodes_of(system.rhs.f).size() < nodes_of_short_step ? 2 : 1;
}

Expr add_fixed_step_loop(jit::Code& code, const Problem& problem, const System& system,
                         const Observers& observers, const Lane& lane, double dt) {
  const Expr t = expr::time();
  const Vector& y = system.rhs.y;
  const int loop_steps = loop_length(problem, system, observers, dt);
  const auto time_after = [&](int steps) { return lane.origin + dt * (lane.steps + (steps - 1)); };
  const Expr is_clear = lane.running && lane.steps >= lane.loop_from &&
                        abs(time_after(0) - t) < grid_slack * dt &&
                        time_after(loop_steps + 1) < lane.next_event;

  const int steps_per_turn = steps_per_round(system);

  // While a lane takes a loop's steps again, the others wait: each further loop would take as long
  // as all those steps.
  const Expr waits = observers.all.empty() ? Expr(0) : code.keep(Vector{0}).front();
  code.if_any(!waits.is(0) && lane.running && lane.steps < lane.loop_from,
              [&] { code.assign(waits, is_clear); });
  const auto at = [&](const Vector& formulas, Expr time, const Vector& states) {
    return Rhs{y, formulas}(time, states);
  };

  code.if_any(is_clear && !waits, [&] {
    const FoldedRk4 method(code, system.rhs, dt);
    Vector watched, directions;
    for (const auto& [x, is_rising] : trends_of(observers)) {
      watched.push_back(x);
      directions.push_back(select(is_rising, 1, -1));
    }
    const Vector states = code.keep(y);
    const Expr clock = code.keep(t);
    const Expr lowest = code.keep(Vector{0}).front();
    const Vector setbacks =
        code.keep(Vector(watched.size()));  // The largest steps against each trend.
    directions = code.keep(directions);
    Vector next = states, next_setbacks = setbacks;
    Expr next_lowest = lowest;
    for (int step = 0; step < steps_per_turn; ++step) {
      const Vector before = at(watched, clock + step * dt, next);
      next = method.step(clock + step * dt, next);
      const Vector falls = before - at(watched, clock + (step + 1) * dt, next);
      for (std::size_t k = 0; k < falls.size(); ++k)
        next_setbacks[k] = greater(directions[k] * falls[k], next_setbacks[k]);
      for (std::size_t i = 0; problem.counts && i < problem.states.size(); ++i)
        next_lowest = lesser(next[i], next_lowest);
    }
    code.repeat(loop_steps / steps_per_turn, jit::Update()
                                                 .set(states, next)
                                                 .set(lowest, next_lowest)
                                                 .set(setbacks, next_setbacks)
                                                 .set(clock, clock + steps_per_turn * dt));

    Expr total;
    for (std::size_t i = 0; i < problem.states.size(); ++i) total += abs(states[i]);
    Expr is_kept = is_clear && total < HUGE_VAL && lowest >= lane.lowest_allowed;
    const Expr end = time_after(loop_steps);
    const Vector slopes = system.rhs(end, states);
    expr::Substitution at_end = expr::pair_up(join(y, lane.slope), join(states, slopes));
    at_end[t] = end;
    for (std::size_t k = 0; k < watched.size(); ++k)
      is_kept = is_kept && setbacks[k] <= rounding_noise(watched[k]);
    for (const auto& observer : observers.all)
      is_kept = is_kept && substitute(observer->is_undisturbed(dt), at_end);
    code.assign(jit::Update()
                    .set_where(is_clear, lane.loop_from, lane.steps + loop_steps)
                    .set_where(is_kept, y, states)
                    .set_where(is_kept, lane.slope, slopes)
                    .set_where(is_kept, {t, lane.steps}, {end, lane.steps + loop_steps}));
  });
  return waits;
}

}  // namespace episweep::solve
