#include "solve/ode/event_schedule.hpp"

#include <set>

namespace episweep::solve {
namespace {

/// The code for an array does not grow with its length.
Vector with_numbers_as_array(const Vector& times) {
  constexpr std::size_t longest_written_out = 8;
  std::set<double> numbers;
  Vector others;
  for (const Expr& time : times) {
    if (!time.is_constant() || !numbers.insert(time.value()).second) others.push_back(time);
  }
  if (numbers.size() <= longest_written_out) return times;
  return join(others, {expr::data({numbers.begin(), numbers.end()})});
}

}  // namespace

EventSchedule::EventSchedule(const model::Event& event, const Problem& problem,
                             const System& system, Lane& lane)
    : problem_(problem),
      system_(system),
      every_(event.every),
      times_(with_numbers_as_array(event.times)),
      time_(lane.declare()),
      time_derivative_(system.seeds.empty() ? Expr(0) : lane.declare()),
      done_time_(lane.declare()),
      place_(lane.declare()),
      done_place_(lane.declare()) {}

Expr EventSchedule::is_invalid() const {
  Expr found = every_ ? !(every_->period > 0) || is_nan(every_->from) || is_nan(every_->until) : 0;
  for (const Expr& time : times_) found = found || any(is_nan(time));
  return found;
}

bool EventSchedule::can_move() const {
  return depends_on(every_ ? Vector{every_->period, every_->from, every_->until} : times_,
                    problem_.held);
}

void EventSchedule::reset(jit::Update& update) const { update.set(done_time_, -HUGE_VAL); }

void EventSchedule::pop(jit::Update& update, Expr where) const {
  update.set_where(where, {done_time_, done_place_}, {time_, place_});
}

EventSchedule::Firing EventSchedule::next_listed() const {
  const Expr earliest = expr::time() - time_resolution(problem_);
  Firing next{HUGE_VAL};
  for (double place = 0; const Expr& times : times_) {
    const Expr is_open = times >= earliest &&
                         (times > done_time_ || (equal(times, done_time_) && place > done_place_));
    const Expr time = least(select(is_open, times, HUGE_VAL));
    const Expr is_sooner = time < next.time;
    next = {select(is_sooner, time, next.time),
            select(is_sooner, system_.sensitivity(times), next.derivative),
            select(is_sooner, place, next.place)};
    ++place;  // The times of an array all differ, so one place serves for them.
  }
  return next;
}

EventSchedule::Firing EventSchedule::next_repeated() const {
  const auto& [period, from, until] = *every_;
  const Expr resolution = time_resolution(problem_);
  const Expr after = greater(done_time_ + resolution, expr::time() - resolution);
  Expr count = greater(floor((after - from) / period) + 1, 0);
  count += from + count * period <= after;  // The quotient may have been rounded down.
  const Expr time = select(count, from + count * period, from);
  const Expr slack = substitute(resolution, {{expr::time(), time}});
  return {select(time <= until + slack, time, HUGE_VAL),
          system_.sensitivity(from) + count * system_.sensitivity(period)};
}

void EventSchedule::look_ahead(jit::Update& update, Expr where) const {
  const Firing next = every_ ? next_repeated() : next_listed();
  update.set_where(where, {time_, place_}, {next.time, next.place});
  if (!time_derivative_.is(0)) update.set_where(where, time_derivative_, next.derivative);
}

}  // namespace episweep::solve
