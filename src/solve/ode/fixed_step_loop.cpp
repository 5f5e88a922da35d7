#include "solve/ode/fixed_step_loop.hpp"

#include <algorithm>
#include <cmath>

#include "solve/ode/folded_rk4.hpp"
#include "solve/ode/step_adjuster.hpp"

namespace episweep::solve {
namespace {

/// An even number of steps, such that a few loops nearly fill the time between two saves.
int loop_length(const Problem& problem, const System& system, double dt) {
  const std::vector<double>& times = problem.saved_times;
  const double between = !problem.saved.empty() && times.size() > 1
                             ? times[1] - times[0]
                             : problem.end.value() - problem.start;
  const double steps = between / dt - 2;
  // A loop that would pass a switch is not taken, so it is short where there are switches.
  constexpr int longest_with_switches = 32, shortest = 8;
  const double longest =
      system.switches.all().empty() ? longest_fixed_step_loop : longest_with_switches;
  const double each = steps / std::max(1.0, std::ceil(steps / longest)) - 1;
  return std::max(shortest, 2 * static_cast<int>(each / 2));
}

}  // namespace

void add_fixed_step_loop(jit::Code& code, const Problem& problem, const System& system,
                         const Lane& lane, double dt) {
  const Expr t = expr::time();
  const Vector& y = system.rhs.y;
  const int loop_steps = loop_length(problem, system, dt);
  const auto time_after = [&](int steps) { return lane.origin + dt * (lane.steps + (steps - 1)); };
  const Expr is_clear = lane.running && lane.steps >= lane.loop_from &&
                        abs(time_after(0) - t) < grid_slack * dt &&
                        time_after(loop_steps + 1) < lane.next_event;

  // A short step is taken twice a turn, so that the end of one overlaps the start of the next.
  constexpr std::size_t nodes_of_short_step = 120;
  const int steps_per_turn = expr::nodes_of(system.rhs.f).size() < nodes_of_short_step ? 2 : 1;

  code.if_any(is_clear, [&] {
    const FoldedRk4 method(code, system.rhs, dt);
    const Vector states = code.keep(y);
    const Expr clock = code.keep(t);
    const Expr lowest = code.temporary();
    code.assign(lowest, 0);

    Vector next = states;
    Expr next_lowest = lowest;
    for (int step = 0; step < steps_per_turn; ++step) {
      next = method.step(clock + step * dt, next);
      for (std::size_t i = 0; problem.counts && i < problem.states.size(); ++i)
        next_lowest = lesser(next[i], next_lowest);
    }
    code.repeat(loop_steps / steps_per_turn, jit::Update()
                                                 .set(states, next)
                                                 .set(lowest, next_lowest)
                                                 .set(clock, clock + steps_per_turn * dt));

    Expr total;
    for (std::size_t i = 0; i < problem.states.size(); ++i) total += abs(states[i]);
    const Expr is_kept = is_clear && total < HUGE_VAL && lowest >= lane.lowest_allowed;
    const Expr end = time_after(loop_steps);
    code.assign(jit::Update()
                    .set_where(is_clear, lane.loop_from, lane.steps + loop_steps)
                    .set_where(is_kept, y, states)
                    .set_where(is_kept, lane.slope, system.rhs(end, states))
                    .set_where(is_kept, {t, lane.steps}, {end, lane.steps + loop_steps}));
  });
}

}  // namespace episweep::solve
