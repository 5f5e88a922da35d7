#include "solve/ode/run_code.hpp"

#include <map>
#include <numeric>

#include "solve/ode/event_location.hpp"
#include "solve/ode/fixed_step_loop.hpp"
#include "solve/ode/krylov.hpp"
#include "solve/ode/switch_times.hpp"
#include "solve/outcome.hpp"

namespace episweep::solve {
namespace {

using jit::Code;
using jit::Update;

/// So many switches in a row, each within this share of the run from the last, are chatter.
constexpr double most_chatter = 40;
constexpr double chatter_interval = 1e-5;

Expr code_of(Cause cause) { return static_cast<double>(cause); }

/// The index of the largest score among all elements, with NaN as the largest of all.
Expr index_of_largest(const Vector& scores, const Vector& arrays) {
  Expr largest = -HUGE_VAL;
  Expr index;
  double first = 0;
  for (std::size_t i = 0; i < scores.size(); first += arrays[i++].size()) {
    const Expr each = lesser(scores[i], HUGE_VAL);
    const Expr score = greatest(each);
    const Expr place = greatest(select(each < score, 0, expr::positions(arrays[i].size())));
    index = select(score > largest, first + place, index);
    largest = greater(score, largest);
  }
  return index;
}

bool is_large(const Rhs& rhs) {
  constexpr std::size_t large_nodes = 400;  // Five copies of it fill the instruction cache.
  return expr::nodes_of(rhs.f).size() >= large_nodes;
}

/// Copies of a large right-hand side in every stage would be slow to compile and outgrow the
/// instruction cache. This ends a block at each stage, which would cost an implicit method its LU.
Rhs called_if_large(Code& code, Rhs rhs) {
  if (!is_large(rhs)) return rhs;
  const Expr time = code.temporary();
  const Vector states = code.temporaries(rhs.y);
  const Vector slopes = code.temporaries(rhs.y);
  const jit::Statement routine = code.routine([&] { code.assign({slopes, rhs(time, states)}); });
  rhs.call = [=, &code](Expr t, const Vector& at) {
    code.assign(Update().set(time, t).set(states, at));
    code.call(routine);
    return code.keep(slopes);
  };
  return rhs;
}

}  // namespace

RunCode::RunCode(Problem problem, const model::SolverSettings& settings)
    : problem_(std::move(problem)),
      settings_(settings),
      system_(problem_, settings_),
      lane_(problem_, system_),
      observers_(problem_, system_, lane_),
      troughs_(problem_, system_, settings_, lane_),
      checker_(problem_, system_, settings_, lane_, troughs_),
      adjuster_(problem_, system_, settings_, lane_),
      stiffness_(problem_, system_, settings_, lane_),
      events_(problem_, system_, lane_) {}

bool RunCode::has_fixed_step_loop() const {
  return settings_.dt && system_.switches.crossed().is(0) &&
         system_.triggers.switches.crossed().is(0) && !is_large(system_.rhs) &&
         !system_.has_arrays();
}

Rhs RunCode::rhs_for(Code& code, const Stepper& stepper) const {
  if (stepper.implicit && !system_.has_arrays()) return system_.rhs;
  Rhs rhs = called_if_large(code, system_.rhs);
  rhs.linear_solver = [this, &code](Expr shift) {
    const Vector& y = system_.rhs.y;
    const Vector weights = code.keep(checker_.weights(y, y + lane_.h * lane_.slope));
    const auto inner = [&](const Vector& a, const Vector& b) {
      return checker_.inner_product(a, b, weights);
    };
    return krylov_solver(code, system_.rhs, shift, inner, lane_.running);
  };
  return rhs;
}

Expr RunCode::is_negative() const {
  if (!problem_.counts) return 0;
  std::map<int, Expr> lowest;  // For each size of array.
  for (const Expr& state : problem_.states) {
    Expr& least = lowest.try_emplace(state.size(), state).first->second;
    least = lesser(state, least);
  }
  Expr found;
  for (const auto& [size, least] : lowest) found = found || any(!(least >= lane_.lowest_allowed));
  return found;
}

/// A quick test for every step. Error control accepts no step to NaN, but a fixed step may take
/// one.
Expr RunCode::state_is_invalid() const {
  if (problem_.counts || !settings_.dt) return is_negative();
  return !(abs(grand_total(problem_.states, problem_.states)) < HUGE_VAL);
}

void RunCode::tell_observers(Code& code, ObserverHook hook, const Observer::Edge& edge) const {
  Update update;
  for (const auto& observer : observers_.all) ((*observer).*hook)(update, edge);
  code.assign(update);
}

/// The modes are set; what follows from them is not yet.
void RunCode::begin_piece(Code& code, const Observer::Edge& edge) const {
  const Expr resolution = time_resolution(problem_);
  Expr stop =
      next_switch_time(code, system_.switches, edge.where, soon(), problem_.end, resolution);
  if (!problem_.events.empty()) {
    stop = next_switch_time(code, system_.triggers.switches, edge.where, soon(),
                            code.keep(lesser(events_.next_time(), stop)), resolution);
    stop = select(stop < problem_.end - resolution, stop, problem_.end);
  }
  code.assign(Update()
                  .set_where(edge.where, lane_.stop, stop)
                  .set_where(edge.where, lane_.slope, system_.rhs.f));
  tell_observers(code, &Observer::enter, edge);
}

Code RunCode::start() const {
  Code code;
  code.assign(Update()
                  .set(expr::time(), problem_.start)
                  .set(system_.rhs.y, system_.initial)
                  .set(system_.held, system_.held_initial));

  Update update;
  update.set(lane_.lowest_allowed, -negative_slack(problem_, settings_))
      .set(system_.switches.modes(), system_.switches.next_modes(soon()))
      .set({lane_.running, lane_.may_switch_to_stiff}, {1, 1})
      .set(lane_.next_save, !observers_.needs_pauses || problem_.saved_times.empty()
                                ? HUGE_VAL
                                : problem_.saved_times.front());
  for (const auto& observer : observers_.all) observer->reset(update);
  troughs_.start(update);
  code.assign(update);
  Observer::Edge edge{1, 0};
  events_.start(code);
  events_.trigger(code, 1);
  fire_events(code, edge);
  begin_piece(code, edge);

  update = Update().set(lane_.next_event, lesser(lane_.next_save, lane_.stop));
  adjuster_.start(update, checker_);
  code.assign(update);
  find_failures(code, problem_.events.empty() ? 1 : lane_.running, 1);
  return code;
}

void RunCode::save(Code& code, const AtPause& at_pause, Expr is_reached) const {
  if (!observers_.needs_pauses) return;
  const Expr due = is_reached && !lane_.cause;
  code.while_any(due, [&] {
    // The call-back sets the next time, if there is one.
    code.assign(observers_.pause(code, at_pause, due)
                    .set(lane_.saved, at_pause(system_.saved))
                    .set(lane_.saving, due)
                    .set_where(due, lane_.next_save, HUGE_VAL));
    code.call_back();
  });
  observers_.resume(code);
}

void RunCode::count_chatter(Code& code, Expr where) const {
  // A boundary layer is always crossed quickly, so there only switches at one instant count.
  constexpr double resolutions_in_an_instant = 10;
  const Expr interval = problem_.has_boundary_layers
                            ? resolutions_in_an_instant * time_resolution(problem_)
                            : chatter_interval * (problem_.end - problem_.start);
  const Expr at_once = expr::time() - lane_.last_switch < interval;
  code.assign(Update().set_where(where, {lane_.chatter, lane_.last_switch},
                                 {select(at_once, lane_.chatter + 1, 0), expr::time()}));
}

void RunCode::apply_switches(Code& code, Expr where) const {
  const Switches& switches = system_.switches;
  const Vector next = code.keep(switches.next_modes(soon()));
  Observer::Edge edge{where, 0};
  Update update;
  if (!problem_.seeds.empty()) {
    const auto plain = static_cast<std::ptrdiff_t>(system_.plain_size);
    const Vector rates(system_.rhs.f.begin(), system_.rhs.f.begin() + plain);
    const Vector sensitivities(system_.rhs.y.begin() + plain, system_.rhs.y.end());
    const auto jump =
        switches.sensitivity_jump(next, soon(), rates, system_.seeds, system_.along(lane_.slope));
    edge.time_derivative = code.keep(jump.time_derivative);
    update.set_where(where, sensitivities, sensitivities + jump.states);
  }
  edge.time_derivative = select(events_.chosen(), events_.time_derivative(), edge.time_derivative);
  tell_observers(code, &Observer::leave, edge);
  adjuster_.after_switch(update, where);
  code.assign(update.set_where(where, switches.modes(), next));
  fire_events(code, edge);
  begin_piece(code, edge);
}

/// Gives `edge` the time of the last of them.
void RunCode::fire_events(Code& code, Observer::Edge& edge) const {
  if (events_.chosen().is(0)) return;
  const Expr fires = code.keep(events_.chosen());
  events_.fire(code);
  edge.time_derivative = select(fires, events_.time_derivative(), edge.time_derivative);
  if (!problem_.counts) return;
  const Expr slack = negative_slack(problem_, settings_, problem_.states);
  code.assign(
      Update().set_where(fires, lane_.lowest_allowed, lesser(-slack, lane_.lowest_allowed)));
}

void RunCode::end_piece(Code& code, Expr where) const {
  const Expr t = expr::time();
  events_.trigger(code, where);
  const Expr fires = code.keep(events_.chosen());
  apply_switches(code, code.keep(where && (t < problem_.end || fires)));
  const Expr is_finite = abs(grand_total(problem_.states, problem_.states)) < HUGE_VAL;
  const Expr is_invalid = code.keep(fires && lane_.running && (is_negative() || !is_finite));
  code.if_any(is_invalid, [&] { find_failures(code, is_invalid, 0); });
  const auto as_now = [&](const Vector& x) { return substitute(x, {{t, lane_.next_save}}); };
  save(code, as_now, where && lane_.next_save <= t);
}

/// A fixed step that is too long turns states negative before they overflow. So such a run goes on
/// after a negative state, to be called diverged if it does.
void RunCode::find_failures(Code& code, Expr where, Expr undefined) const {
  Vector sizes;
  for (std::size_t i = 0; i < problem_.states.size(); ++i)
    sizes.push_back(abs(problem_.states[i]) + abs(lane_.slope[i]));
  const Expr total = grand_total(sizes, problem_.states);
  const Expr unfinished = expr::time() < problem_.end;
  const Expr vanished = unfinished && adjuster_.step_vanished();
  Expr cause = select(unfinished && adjuster_.out_of_steps(), code_of(Cause::too_many_steps), 0);
  cause = select(lane_.chatter > most_chatter, code_of(Cause::chatter), cause);
  cause = select(vanished, code_of(Cause::step_vanished), cause);
  cause = select(is_negative(), code_of(Cause::negative_state), cause);
  cause = select(!(total < HUGE_VAL) || (vanished && undefined), code_of(Cause::not_finite), cause);
  cause = select(system_.exceeds_series, code_of(Cause::beyond_series), cause);
  cause = code.keep(select(where, cause, 0));

  code.if_any(cause, [&] {
    const Expr negative = equal(cause, code_of(Cause::negative_state));
    const Expr failed_state =
        select(negative, index_of_largest(-1 * problem_.states, problem_.states),
               select(undefined && total < HUGE_VAL, -1, index_of_largest(sizes, problem_.states)));
    code.assign(
        Update()
            .set_where(cause,
                       {lane_.cause, lane_.failed_at, lane_.failed_state, lane_.lowest_allowed},
                       {cause, expr::time(), failed_state, -HUGE_VAL})
            .set_where(cause, lane_.running, settings_.dt.has_value() && negative));
  });
}

void RunCode::finish(Code& code, Expr where) const {
  tell_observers(code, &Observer::leave, {where, 0});
  code.assign(Update()
                  .set_where(where, lane_.results, observers_.results)
                  .set_where(where, lane_.sensitivities, observers_.sensitivities)
                  .set_where(where, lane_.running, 0));
}

Code RunCode::advance(const Stepper& stepper) const {
  const Expr t = expr::time();
  const Expr h = adjuster_.next_time() - t;
  const Expr has_crossed = system_.switches.crossed();
  const bool can_cross = !has_crossed.is(0) || !system_.triggers.switches.crossed().is(0);
  const Expr turns_stiff = stepper.implicit ? Expr(0) : stiffness_.should_switch();

  Code code;
  code.main_loop(lane_.running, [&] {
    const Expr waits = has_fixed_step_loop() ? add_fixed_step_loop(code, problem_, system_,
                                                                   observers_, lane_, *settings_.dt)
                                             : 0;

    // The step. Most turns do little else.
    const Step step = stepper.step(rhs_for(code, stepper), lane_.slope, h);
    const DenseOutput dense(code, system_, stepper, lane_.slope, step);
    const Expr stepped = code.temporary();
    const Expr undefined = code.temporary();
    Update update;
    ErrorEstimate error = checker_.check(step, h);
    if (!waits.is(0)) error.accepted = !waits;
    adjuster_.adjust(update, stepper, error, h);
    if (!stepper.implicit) stiffness_.observe(update, step, error, h);
    update.set_where(error.accepted, system_.rhs.y, step.y)
        .set_where(error.accepted, lane_.slope, step.slope)
        .set_where(error.accepted, t, adjuster_.next_time())
        .set_where(lane_.running && !waits, lane_.steps, lane_.steps + 1)
        .set({stepped, undefined}, {error.accepted && lane_.running, error.is_undefined});
    dense.remember(update, h);
    code.assign(update);

    Expr crossed = code.keep(stepped && has_crossed);
    if (can_cross) dense.prepare();
    code.if_any(crossed, [&] {
      dense.cut_where(crossed, has_crossed);
      count_chatter(code, crossed);
    });
    const Expr triggered = cut_at_first_change(code, dense, system_.triggers.switches, stepped);
    if (!triggered.is(0)) crossed = crossed || triggered;

    // Whether anything has happened.
    update = {};
    Vector noticed;
    Expr event = t >= lane_.next_event || crossed || state_is_invalid() ||
                 adjuster_.step_vanished() || adjuster_.out_of_steps() || turns_stiff;
    for (const auto& observer : observers_.all) {
      const Expr notices = observer->watch(update, dense, stepped);
      update.set(noticed.emplace_back(code.temporary(notices.size())), notices);
      event = event || any(notices);
    }
    event = event || troughs_.watch(update, lane_.running);
    const Expr has_event = code.temporary();
    code.assign(update.set(has_event, lane_.running && event));

    code.if_any(has_event, [&] {
      if (!can_cross) dense.prepare();
      find_failures(code, has_event, undefined);
      // A time that is saved at an event's instant waits until the event has fired.
      const Expr piece_ends =
          code.keep(!problem_.events.empty() && lane_.running && (crossed || t >= lane_.stop));
      const auto interpolated = [&](const Vector& x) { return dense.at_time(x, lane_.next_save); };
      save(code, interpolated,
           stepped && lane_.next_save <= select(piece_ends, t - time_resolution(problem_), t));
      for (std::size_t i = 0; i < noticed.size(); ++i) {
        code.if_any(noticed[i], [&] {
          observers_.all[i]->locate(code, dense, noticed[i]);
          if (!waits.is(0)) code.assign(Update().set_where(noticed[i], lane_.loop_from, 0));
        });
      }
      const Expr finished = code.keep(lane_.running && t >= problem_.end);
      code.if_any(piece_ends, [&] { end_piece(code, piece_ends); });
      if (problem_.events.empty() && !system_.switches.all().empty()) {
        const Expr switches = code.keep(lane_.running && !finished && (crossed || t >= lane_.stop));
        code.if_any(switches, [&] { apply_switches(code, switches); });
      }
      code.if_any(finished, [&] { finish(code, finished); });
      troughs_.adjust(code, lane_.running);
      code.assign(Update()
                      .set_where(lane_.running && turns_stiff,
                                 {lane_.running, lane_.switched_to_stiff}, {0, 1})
                      .set(lane_.next_event, lesser(lane_.next_save, lane_.stop)));
    });
  });
  return code;
}

}  // namespace episweep::solve
