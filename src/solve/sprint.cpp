#include "solve/sprint.hpp"

#include <algorithm>
#include <cmath>

#include "solve/folded_rk4.hpp"

namespace episweep::solve {
namespace {

/// An even number of steps, such that a few sprints all but fill the time between two saves.
int sprint_length(const Problem& problem, const System& system, double dt) {
  const std::vector<double>& times = problem.saved_times;
  const double between = !problem.saved.empty() && times.size() > 1
                             ? times[1] - times[0]
                             : problem.end.value() - problem.start;
  const double steps = between / dt - 2;
  const double longest = system.switches.all().empty() ? longest_sprint : 32;
  const double each = steps / std::max(1.0, std::ceil(steps / longest)) - 1;
  return std::max(8, 2 * static_cast<int>(each / 2));
}

}  // namespace

void sprint(jit::Code& code, const Problem& problem, const System& system, const Lane& lane,
            double dt) {
  const Expr t = expr::time();
  const Vector& y = system.rhs.y;
  const int sprint_steps = sprint_length(problem, system, dt);
  const auto time_after = [&](int steps) { return lane.origin + dt * (lane.steps + (steps - 1)); };
  const Expr is_clear = lane.running && lane.steps >= lane.sprint_from &&
                        abs(time_after(0) - t) < 1e-6 * dt &&
                        time_after(sprint_steps + 1) < lane.wake;

  // A short step is taken twice a turn, so that the end of one overlaps the start of the next.
  const int steps_per_turn = expr::nodes_of(system.rhs.f).size() < 120 ? 2 : 1;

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
    code.repeat(sprint_steps / steps_per_turn, jit::Update()
                                                   .set(states, next)
                                                   .set(lowest, next_lowest)
                                                   .set(clock, clock + steps_per_turn * dt));

    Expr total;
    for (std::size_t i = 0; i < problem.states.size(); ++i) total += abs(states[i]);
    const Expr is_kept = is_clear && total < HUGE_VAL && lowest >= lane.lowest_allowed;
    const Expr end = time_after(sprint_steps);
    code.assign(jit::Update()
                    .set_where(is_clear, lane.sprint_from, lane.steps + sprint_steps)
                    .set_where(is_kept, y, states)
                    .set_where(is_kept, lane.slope, system.rhs(end, states))
                    .set_where(is_kept, {t, lane.steps}, {end, lane.steps + sprint_steps}));
  });
}

}  // namespace episweep::solve
