#include "solve/steady/unit_period.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

/// A firing this close to the end of a period belongs to the start of the next. It is several times
/// the resolution of time.
constexpr double edge_of_period = 1e-11;

/// Those within the first period. One at its very end stands in for one at its start.
Vector phases_of(const Vector& times, double start, const Expr& period) {
  Expr has_first;
  for (const Expr& time : times) has_first = has_first || equal(time, start);
  Vector phases;
  for (const Expr& time : times) {
    const Expr phase = (time - start) / period;
    const Expr wraps = !has_first && phase < 1 + edge_of_period;
    phases.push_back(
        select(phase < 1 - edge_of_period, phase, select(wraps, max(0, phase - 1), HUGE_VAL)));
  }
  return phases;
}

/// As if it had always been going on, and always will.
model::Repetition phases_of(const model::Repetition& every, double start, const Expr& period) {
  const Expr step = every.period / period, first = (every.from - start) / period;
  return {step, max(0, first - step * floor((first + edge_of_period) / step)), 1 - edge_of_period};
}

}  // namespace

expr::Substitution states_for_parameters(const Dynamics& dynamics) {
  return expr::pair_up(dynamics.set_parameters,
                       expr::symbols("set", dynamics.set_parameters.size()));
}

Dynamics with_parameters_as_states(Dynamics dynamics) {
  const expr::Substitution as_states = states_for_parameters(dynamics);
  dynamics.rates = substitute(dynamics.rates, as_states);
  dynamics.events = substituted(std::move(dynamics.events), as_states, {});
  for (const Expr& parameter : std::exchange(dynamics.set_parameters, {})) {
    dynamics.states.push_back(as_states.at(parameter));
    dynamics.initial.push_back(parameter);
    dynamics.rates.emplace_back(0);
  }
  return dynamics;
}

Problem over_unit_period(Problem problem, double start, const Expr& period) {
  const expr::Substitution in_model_time{{expr::time(), start + period * expr::time()}};
  problem.rates = period * substitute(problem.rates, in_model_time);
  problem.end = 1;
  problem.events = substituted(std::move(problem.events), in_model_time);
  for (model::Event& event : problem.events) {
    event.times = phases_of(event.times, start, period);
    if (event.every) event.every = phases_of(*event.every, start, period);
    event.fires_at_start = false;
  }
  return problem;
}

}  // namespace episweep::solve
