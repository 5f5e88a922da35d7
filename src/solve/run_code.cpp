#include "solve/run_code.hpp"

#include <numeric>

#include "solve/outcome.hpp"
#include "solve/sprint.hpp"
#include "solve/switch_times.hpp"

namespace episweep::solve {
namespace {

using jit::Code;
using jit::Update;

/// So many switches in a row, each within this share of the run from the last, are chatter.
constexpr double most_chatter = 40;
constexpr double chatter_interval = 1e-5;

Expr code_of(Cause cause) { return static_cast<double>(cause); }

/// The index of the largest score, with NaN as the largest of all.
Expr index_of_largest(const Vector& scores) {
  Expr largest = -HUGE_VAL;
  Expr index;
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const Expr score = lesser(scores[i], HUGE_VAL);
    index = select(score > largest, static_cast<double>(i), index);
    largest = greater(score, largest);
  }
  return index;
}

bool is_large(const Rhs& rhs) { return expr::nodes_of(rhs.f).size() >= 400; }

/// Copies of a large right-hand side in every stage would be slow to compile and outgrow the
/// instruction cache. This ends a block at each stage, which would cost an implicit method its LU.
Rhs called_if_large(Code& code, Rhs rhs) {
  if (!is_large(rhs)) return rhs;
  const Expr time = code.temporary();
  const Vector states = code.temporaries(rhs.y.size());
  const Update routine{code.temporaries(rhs.y.size()), rhs(time, states)};
  rhs.call = [=, &code](Expr t, const Vector& at) {
    code.assign(Update().set(time, t).set(states, at));
    code.call(routine);
    return code.keep(routine.variables);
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
      control_(problem_, system_, settings_, lane_, troughs_) {}

bool RunCode::sprints() const {
  return settings_.dt && observers_.all.empty() && system_.switches.crossed().is(0) &&
         !is_large(system_.rhs);
}

Expr RunCode::soon() const { return expr::time() + time_resolution(problem_); }

Expr RunCode::is_negative() const {
  if (!problem_.counts) return 0;
  Expr lowest = problem_.states.front();
  for (const Expr state : problem_.states) lowest = lesser(state, lowest);
  return !(lowest >= lane_.lowest_allowed);
}

/// A quick test for every step. Error control accepts no step to NaN, but a fixed step may take
/// one.
Expr RunCode::looks_unwell() const {
  if (problem_.counts || !settings_.dt) return is_negative();
  return !(abs(std::accumulate(problem_.states.begin(), problem_.states.end(), Expr())) < HUGE_VAL);
}

void RunCode::tell_observers(Code& code, ObserverHook hook, const Observer::Edge& edge) const {
  Update update;
  for (const auto& observer : observers_.all) ((*observer).*hook)(update, edge);
  code.assign(update);
}

/// The modes are set; what follows from them is not yet.
void RunCode::begin_piece(Code& code, const Observer::Edge& edge) const {
  const Expr stop = next_switch_time(code, system_.switches, edge.where, soon(), problem_.end,
                                     time_resolution(problem_));
  code.assign(Update()
                  .set_where(edge.where, lane_.stop, stop)
                  .set_where(edge.where, lane_.slope, system_.rhs.f));
  tell_observers(code, &Observer::enter, edge);
}

Code RunCode::start() const {
  Code code;
  code.assign(Update().set(expr::time(), problem_.start).set(system_.rhs.y, system_.initial));

  Update update;
  update.set(lane_.lowest_allowed, -negative_slack(problem_, settings_))
      .set(system_.switches.modes(), system_.switches.next_modes(soon()))
      .set({lane_.running, lane_.may_leave}, {1, 1})
      .set(lane_.next_save, problem_.saved.empty() || problem_.saved_times.empty()
                                ? HUGE_VAL
                                : problem_.saved_times.front());
  for (const auto& observer : observers_.all) observer->reset(update);
  troughs_.start(update);
  code.assign(update);
  begin_piece(code, {1, 0});

  update = Update().set(lane_.wake, lesser(lane_.next_save, lane_.stop));
  control_.start(update);
  code.assign(update);
  find_failures(code, 1, 1);
  return code;
}

void RunCode::save(Code& code, const Path& path, Expr stepped) const {
  if (problem_.saved.empty()) return;
  const Expr due = stepped && lane_.next_save <= expr::time() && !lane_.cause;
  code.while_any(due, [&] {
    // The call-back sets the next time, if there is one.
    code.assign(Update()
                    .set(lane_.saved, path.at_time(system_.saved, lane_.next_save))
                    .set(lane_.saving, due)
                    .set_where(due, lane_.next_save, HUGE_VAL));
    code.call_back();
  });
}

void RunCode::throw_switches(Code& code, Expr where) const {
  const Switches& switches = system_.switches;
  const Vector next = code.keep(switches.next_modes(soon()));
  Observer::Edge edge{where, 0};
  Update update;
  if (!problem_.direction.empty()) {
    const auto plain = static_cast<std::ptrdiff_t>(system_.plain_size);
    const Vector rates(system_.rhs.f.begin(), system_.rhs.f.begin() + plain);
    const Vector changes(system_.rhs.y.begin() + plain, system_.rhs.y.end());
    const auto shift =
        switches.shift(next, soon(), rates, system_.seeds, system_.along(lane_.slope));
    edge.shift = code.keep(shift.time);
    update.set_where(where, changes, changes + shift.jump);
  }
  tell_observers(code, &Observer::leave, edge);
  control_.after_switch(update, where);
  code.assign(update.set_where(where, switches.modes(), next));
  begin_piece(code, edge);
}

/// A fixed step that is too long turns states negative before they overflow. So such a run goes on
/// after a negative state, to be called diverged if it does.
void RunCode::find_failures(Code& code, Expr where, Expr undefined) const {
  Vector sizes;
  Expr total;
  for (std::size_t i = 0; i < problem_.states.size(); ++i) {
    total += sizes.emplace_back(abs(problem_.states[i]) + abs(lane_.slope[i]));
  }
  const Expr unfinished = expr::time() < problem_.end;
  const Expr vanished = unfinished && control_.step_vanished();
  Expr cause = select(unfinished && control_.out_of_steps(), code_of(Cause::too_many_steps), 0);
  cause = select(lane_.chatter > most_chatter, code_of(Cause::chatter), cause);
  cause = select(vanished, code_of(Cause::step_vanished), cause);
  cause = select(is_negative(), code_of(Cause::negative_state), cause);
  cause = select(!(total < HUGE_VAL) || (vanished && undefined), code_of(Cause::not_finite), cause);
  cause = code.keep(select(where, cause, 0));

  code.if_any(cause, [&] {
    const Expr negative = equal(cause, code_of(Cause::negative_state));
    const Expr culprit = select(negative, index_of_largest(-1 * problem_.states),
                                select(undefined && total < HUGE_VAL, -1, index_of_largest(sizes)));
    code.assign(Update()
                    .set_where(cause,
                               {lane_.cause, lane_.failed_at, lane_.culprit, lane_.lowest_allowed},
                               {cause, expr::time(), culprit, -HUGE_VAL})
                    .set_where(cause, lane_.running, settings_.dt.has_value() && negative));
  });
}

void RunCode::finish(Code& code, Expr where) const {
  tell_observers(code, &Observer::leave, {where, 0});
  code.assign(Update()
                  .set_where(where, lane_.results, observers_.results)
                  .set_where(where, lane_.changes, observers_.changes)
                  .set_where(where, lane_.running, 0));
}

Code RunCode::advance(const Stepper& stepper) const {
  const Expr t = expr::time();
  const Expr h = control_.next_time() - t;
  const Expr has_crossed = system_.switches.crossed();
  const Expr leaves = stepper.implicit ? Expr(0) : control_.wants_stiff_method();

  Code code;
  code.main_loop(lane_.running, [&] {
    if (sprints()) sprint(code, problem_, system_, lane_, *settings_.dt);

    // The step. Most turns do little else.
    const Step step = stepper.step(
        stepper.implicit ? system_.rhs : called_if_large(code, system_.rhs), lane_.slope, h);
    const Path path(code, system_, stepper, lane_.slope, step);
    const Expr stepped = code.temporary();
    const Expr undefined = code.temporary();
    Update update;
    const auto verdict = control_.judge(update, stepper, step, h);
    update.set_where(verdict.accepted, system_.rhs.y, step.y)
        .set_where(verdict.accepted, lane_.slope, step.slope)
        .set_where(verdict.accepted, t, control_.next_time())
        .set_where(lane_.running, lane_.steps, lane_.steps + 1)
        .set({stepped, undefined}, {verdict.accepted && lane_.running, verdict.undefined});
    path.remember(update, h);
    code.assign(update);

    const Expr crossed = code.keep(stepped && has_crossed);
    if (!crossed.is(0)) path.prepare();
    code.if_any(crossed, [&] {
      path.cut_where(crossed, has_crossed);
      // A boundary layer is crossed quickly by its nature.
      const Expr at_once =
          t - lane_.last_switch < (problem_.has_layers
                                       ? 10 * time_resolution(problem_)
                                       : chatter_interval * (problem_.end - problem_.start));
      code.assign(Update().set_where(crossed, {lane_.chatter, lane_.last_switch},
                                     {select(at_once, lane_.chatter + 1, 0), t}));
    });

    // Whether anything has happened.
    update = {};
    const Vector noticed = code.temporaries(observers_.all.size());
    Expr event = t >= lane_.wake || crossed || looks_unwell() || control_.step_vanished() ||
                 control_.out_of_steps() || leaves;
    for (std::size_t i = 0; i < noticed.size(); ++i) {
      const Expr notices = observers_.all[i]->watch(update, path, stepped);
      update.set(noticed[i], notices);
      event = event || notices;
    }
    event = event || troughs_.watch(update, lane_.running);
    const Expr alarm = code.temporary();
    code.assign(update.set(alarm, lane_.running && event));

    code.if_any(alarm, [&] {
      if (crossed.is(0)) path.prepare();
      find_failures(code, alarm, undefined);
      save(code, path, stepped);
      for (std::size_t i = 0; i < noticed.size(); ++i) {
        code.if_any(noticed[i], [&] { observers_.all[i]->locate(code, path, noticed[i]); });
      }
      const Expr finished = code.keep(lane_.running && t >= problem_.end);
      if (!system_.switches.all().empty()) {
        const Expr switches = code.keep(lane_.running && !finished && (crossed || t >= lane_.stop));
        code.if_any(switches, [&] { throw_switches(code, switches); });
      }
      code.if_any(finished, [&] { finish(code, finished); });
      troughs_.adjust(code, lane_.running);
      code.assign(Update()
                      .set_where(lane_.running && leaves, {lane_.running, lane_.has_left}, {0, 1})
                      .set(lane_.wake, lesser(lane_.next_save, lane_.stop)));
    });
  });
  return code;
}

}  // namespace episweep::solve
