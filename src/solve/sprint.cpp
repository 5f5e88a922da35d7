#include "solve/sprint.hpp"

#include <algorithm>
#include <cmath>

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
  const Expr is_clear = lane.running && abs(time_after(0) - t) < 1e-6 * dt &&
                        time_after(sprint_steps + 1) < lane.wake;

  code.if_any(is_clear, [&] {
    const Step step = rk4().step(system.rhs, lane.slope, dt);
    const Expr lowest = code.temporary();
    Expr new_lowest = lowest;
    for (std::size_t i = 0; problem.counts && i < problem.states.size(); ++i)
      new_lowest = lesser(step.y[i], new_lowest);
    const Vector variables = join(join(y, lane.slope), {lowest, t});
    const Vector once = join(join(step.y, step.slope), {new_lowest, t + dt});

    // Two steps a turn, on copies of the variables.
    code.assign(lowest, 0);
    const Vector copies = code.keep(variables);
    const Vector twice = substitute(substitute(once, expr::pair_up(variables, once)),
                                    expr::pair_up(variables, copies));
    const Expr taken = code.temporary();
    code.assign(taken, 0);
    code.while_any(taken < sprint_steps,
                   [&] { code.assign(jit::Update().set(copies, twice).set(taken, taken + 2)); });

    Expr total;
    for (std::size_t i = 0; i < problem.states.size(); ++i) total += abs(copies[i]);
    const Expr is_kept =
        is_clear && total < HUGE_VAL && copies[2 * y.size()] >= lane.lowest_allowed;
    code.assign(jit::Update()
                    .set_where(is_kept, join(y, lane.slope), copies)
                    .set_where(is_kept, {t, lane.steps},
                               {time_after(sprint_steps), lane.steps + sprint_steps}));
  });
}

}  // namespace episweep::solve
