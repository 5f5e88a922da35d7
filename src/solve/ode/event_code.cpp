// The order of events is that of SBML Level 3 (doi:10.1515/jib-2019-0021, section 4.12), and their
// sensitivities are those of Galán, Feehery and Barton 1999 (doi:10.1016/S0168-9274(98)00125-1).
#include "solve/ode/event_code.hpp"

#include "expr/derivative.hpp"

namespace episweep::solve {

using jit::Code;
using jit::Update;

Expr EventCode::Timing::next_time() const {
  return schedule ? schedule->time() : conditional->queue.front().front();
}

EventCode::EventCode(const Problem& problem, const System& system, Lane& lane)
    : problem_(problem), system_(system), lane_(lane) {
  for (std::size_t i = 0; i < problem.events.size(); ++i) {
    const model::Event& event = problem.events[i];
    if (!event.is_scheduled() && !event.when) continue;
    Timing& timing = timings_.emplace_back(Timing{event, static_cast<double>(i + 1)});
    if (event.is_scheduled()) {
      timing.schedule.emplace(event, problem, system, lane);
      continue;
    }
    Vector kept{expr::time()};
    for (const model::Assignment& assignment : event.assignments) {
      if (event.keeps_trigger_values) kept.push_back(assignment.target);
    }
    timing.conditional.emplace(
        Conditional{system.triggers.conditions[i], lane.declare(),
                    FiringQueue(problem.most_pending, has_seeds() ? join(kept, kept) : kept, lane),
                    lane.declare(), lane.declare(), lane.declare(), lane.declare()});
  }
  if (timings_.empty()) return;
  for (Expr* variable : {&chosen_, &last_instant_, &last_firing_, &cascade_})
    *variable = lane.declare();
  if (has_seeds()) time_derivative_ = lane.declare();
}

Expr EventCode::next_time() const {
  Expr first = HUGE_VAL;
  for (const Timing& timing : timings_) first = lesser(timing.next_time(), first);
  return first;
}

Expr EventCode::total_derivative(Expr x, Expr time_derivative) const {
  return system_.sensitivity(x) +
         select(time_derivative, time_derivative * tangent(x, system_.along(lane_.slope)), 0);
}

Vector EventCode::firing_of(const model::Event& event, Expr time_derivative) const {
  Vector firing{expr::time() + event.delay};
  for (const model::Assignment& assignment : event.assignments) {
    if (event.keeps_trigger_values) firing.push_back(assignment.value);
  }
  if (!has_seeds()) return firing;
  Vector derivatives;
  for (const Expr& x : firing) derivatives.push_back(total_derivative(x, time_derivative));
  return join(firing, derivatives);
}

void EventCode::fail(Code& code, Expr where, Cause cause, Expr place) const {
  code.assign(Update().set_where(where && lane_.running,
                                 {lane_.cause, lane_.failed_at, lane_.failed_state, lane_.running},
                                 {static_cast<double>(cause), expr::time(), place - 1, 0}));
}

void EventCode::look_ahead(Code& code, const Timing& timing, Expr where) const {
  Update update;
  timing.schedule->look_ahead(update, where);
  code.assign(update);
  fail(code, where && timing.schedule->is_invalid(), Cause::invalid_event_time, timing.place);
}

void EventCode::start(Code& code) const {
  if (timings_.empty()) return;
  const Switches& switches = system_.triggers.switches;
  Update update;
  update.set({last_instant_, last_firing_}, {-HUGE_VAL, -HUGE_VAL})
      .set(switches.modes(), switches.next_modes(expr::time()));
  if (has_seeds()) update.set(lane_.slope, system_.rhs.f);
  for (const auto& [event, place, schedule, conditional] : timings_) {
    if (schedule) schedule->reset(update);
    if (!conditional) continue;
    update.set({conditional->was_true, conditional->last_time},
               {event.fires_at_start ? 0.0 : 1.0, NAN});
    conditional->queue.cancel_after(update, 1, -HUGE_VAL);
  }
  code.assign(update);
  for (const Timing& timing : timings_) {
    if (timing.schedule) look_ahead(code, timing, 1);
  }
}

void EventCode::test_conditions(Code& code, Expr where, const Vector& time_derivatives,
                                Expr cancels_after) const {
  for (std::size_t i = 0; i < timings_.size(); ++i) {
    const Timing& timing = timings_[i];
    if (!timing.conditional) continue;
    const Conditional& own = *timing.conditional;
    const Expr rises = code.temporary();
    Update update;
    update.set(rises, where && own.condition && !own.was_true)
        .set_where(where, own.was_true, own.condition);
    if (!timing.event.is_persistent)
      own.queue.cancel_after(update, where && own.was_true && !own.condition, cancels_after);
    code.assign(update);
    code.if_any(rises, [&] {
      fail(code, rises && !(timing.event.delay >= 0), Cause::invalid_event_time, timing.place);
      fail(code, rises && own.queue.is_full(), Cause::too_many_pending, timing.place);
      Update push;
      own.queue.push(push, rises, firing_of(timing.event, time_derivatives[i]));
      code.assign(push);
    });
  }
}

void EventCode::choose(Code& code, Expr where) const {
  Expr chosen, highest, derivative = time_derivative_;
  for (const Timing& timing : timings_) {
    const Expr wins = where && lane_.running &&
                      timing.next_time() <= expr::time() + time_resolution(problem_) &&
                      (!chosen || timing.event.priority > highest);
    highest = chosen.is(0) ? timing.event.priority : select(wins, timing.event.priority, highest);
    chosen = select(wins, timing.place, chosen);
    if (!has_seeds()) continue;
    const Vector* front = timing.conditional ? &timing.conditional->queue.front() : nullptr;
    derivative = select(
        wins, front ? (*front)[front->size() / 2] : timing.schedule->time_derivative(), derivative);
  }
  Update update;
  if (has_seeds()) update.set(time_derivative_, derivative);
  code.assign(update.set(chosen_, chosen));
}

/// A condition is tested at the instant itself, and then just after it. Both count as one instant,
/// so `t > 30` and `t >= 30` fire in the order of the file, and `t == 30` fires too.
void EventCode::trigger(Code& code, Expr where) const {
  if (timings_.empty()) return;
  const Triggers& triggers = system_.triggers;
  const Expr t = expr::time(), resolution = time_resolution(problem_);
  Vector derivatives;
  for (const Timing& timing : timings_) {
    derivatives.push_back(code.keep(
        triggers.time_derivative(timing.conditional ? timing.conditional->condition : 0,
                                 just_after(problem_), system_.seeds, system_.along(lane_.slope))));
  }
  const Vector modes = triggers.switches.modes();
  const Expr is_new_instant = t - last_instant_ > 2 * resolution;
  code.assign(Update()
                  .set_where(where, modes, triggers.modes_at_instant(resolution, is_new_instant))
                  .set_where(where, last_instant_, t));
  test_conditions(code, where, derivatives, -HUGE_VAL);
  code.assign(Update().set_where(where, modes, triggers.switches.next_modes(just_after(problem_))));
  test_conditions(code, where, derivatives, t + resolution);
  choose(code, where);
}

/// Between the sensitivities at a fixed time and those at the event's, which moves.
void EventCode::shift_sensitivities(Code& code, Expr where, Expr time_shift) const {
  if (!has_seeds()) return;
  Update update;
  for (std::size_t i = 0; i < system_.plain_size; ++i) {
    const Expr sensitivity = system_.rhs.y[system_.plain_size + i];
    const Expr rate = system_.rhs.f[i];
    update.set_where(where, lane_.slope[i], rate)
        .set_where(where && time_shift, sensitivity, sensitivity + time_shift * rate);
  }
  code.assign(update);
}

void EventCode::assign(Code& code, const Timing& timing, Expr where) const {
  const model::Event& event = timing.event;
  expr::Substitution seeds = system_.seeds;
  seeds[expr::time()] = time_derivative_;
  const Vector kept = event.keeps_trigger_values ? timing.conditional->queue.front() : Vector();
  Update update;
  for (std::size_t k = 1; const auto& [target, value, is_set] : event.assignments) {
    update.set_where(where && is_set, target, kept.empty() ? value : kept[k]);
    if (has_seeds()) {
      update.set_where(where && is_set, seeds.at(target),
                       kept.empty() ? tangent(value, seeds) : kept[kept.size() / 2 + k]);
    }
    ++k;
  }
  const Expr count = model::occurrences_symbol(event.name);
  if (std::ranges::count(problem_.held, count) > 0) update.set_where(where, count, count + 1);
  timing.schedule ? timing.schedule->pop(update, where)
                  : timing.conditional->queue.pop(update, where);
  code.assign(update);
}

/// Firings that come ever faster, as the bounces of a ball do, would soon be too close to find.
void EventCode::count_gaps(Code& code, const Timing& timing, Expr where) const {
  constexpr double fewest_gaps = 3, share_of_first = 1e-3, share_of_run = 1e-6;
  const Conditional& own = *timing.conditional;
  const Expr gap = expr::time() - own.last_time;
  const Expr shrinks = gap < own.last_gap;
  code.assign(
      Update()
          .set_where(where, own.last_time, expr::time())
          .set_where(where && gap > 0, {own.first_gap, own.last_gap, own.gaps},
                     {select(shrinks, own.first_gap, gap), gap, select(shrinks, own.gaps + 1, 1)}));
  fail(code,
       where && own.gaps >= fewest_gaps && own.last_gap < share_of_first * own.first_gap &&
           own.last_gap < share_of_run * (problem_.end - problem_.start),
       Cause::zeno, timing.place);
}

void EventCode::count_cascade(Code& code, Expr where) const {
  constexpr double longest_cascade = 1000, more_for_each_event = 10;
  constexpr double share_of_run = 1e-7;  // Firings closer than this are one cascade.
  const Expr at_once = expr::time() - last_firing_ < share_of_run * (problem_.end - problem_.start);
  code.assign(Update().set_where(where, {cascade_, last_firing_},
                                 {select(at_once, cascade_ + 1, 0), expr::time()}));
  const double most = longest_cascade + more_for_each_event * static_cast<double>(timings_.size());
  fail(code, where && cascade_ > most, Cause::endless_events, chosen_);
}

void EventCode::fire(Code& code) const {
  code.while_any(chosen_, [&] {
    if (problem_.logged_firings > 0) {
      code.assign(lane_.saving, 0);
      code.call_back();
    }
    const Expr where = code.keep(chosen_ && 1);
    shift_sensitivities(code, where, time_derivative_);
    for (const Timing& timing : timings_) {
      const Expr is_chosen = code.keep(equal(chosen_, timing.place));
      code.if_any(is_chosen, [&] {
        assign(code, timing, is_chosen);
        timing.schedule ? look_ahead(code, timing, is_chosen) : count_gaps(code, timing, is_chosen);
      });
    }
    for (const Timing& timing : timings_) {
      if (timing.schedule && timing.schedule->can_move()) look_ahead(code, timing, where);
    }
    Update update;
    for (const Switches* switches : {&system_.switches, &system_.triggers.switches})
      update.set_where(where, switches->modes(), switches->next_modes(just_after(problem_)));
    code.assign(update);
    shift_sensitivities(code, where, -time_derivative_);
    count_cascade(code, where);
    test_conditions(code, where, Vector(timings_.size(), time_derivative_), -HUGE_VAL);
    choose(code, where);
  });
}

}  // namespace episweep::solve
