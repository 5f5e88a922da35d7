#include "solve/outcome.hpp"

#include <fmt/format.h>

#include "expr/array.hpp"
#include "model/written_out.hpp"
#include "support/assert.hpp"

namespace episweep::solve {

Status status_of(Cause cause) {
  switch (cause) {
    case Cause::none: return Status::ok;
    case Cause::not_finite:
    case Cause::beyond_series:
    case Cause::invalid_event_time:
    case Cause::step_vanished: return Status::diverged;
    case Cause::too_many_steps:
    case Cause::endless_events:
    case Cause::zeno:
    case Cause::too_many_pending:
    case Cause::chatter: return Status::step_limit;
    case Cause::negative_state: return Status::negative_state;
    case Cause::no_disease_free_state:
    case Cause::no_next_generation: return Status::no_r0;
  }
  unreachable();
}

std::string explain(const Outcome& outcome, const model::Model& model) {
  const bool is_state = outcome.state >= 0 && outcome.state < expr::width_of(state_symbols(model));
  const std::string state = is_state ? state_name(model, outcome.state) : "a state";
  const auto event = [&] { return model.events.at(outcome.state).name; };
  const std::string when = fmt::format("at t = {:.6g}", outcome.time);
  switch (outcome.cause) {
    case Cause::none: break;
    case Cause::not_finite:
      return fmt::format("the run diverged {}: {} or its rate of change became NaN or infinite",
                         when, state);
    case Cause::step_vanished:
      return fmt::format("the run diverged {}: the step size fell to zero, as when {} blows up",
                         when, state);
    case Cause::too_many_steps:
      return fmt::format(
          "the run reached the step limit {}, after {} steps; raise solver.max_steps, or "
          "for a stiff model use method = \"auto\"",
          when, outcome.steps);
    case Cause::chatter:
      if (expr::width_of(state_symbols(model)) > model::most_written_states) {
        return fmt::format(
            "the run reached the step limit {}: it chatters at a switch, and sliding is limited to "
            "{} states; smooth the switch, for example with tanh",
            when, model::most_written_states);
      }
      return fmt::format(
          "the run reached the step limit {}: it chatters at a switch that it cannot slide along; "
          "smooth the switch, for example with tanh",
          when);
    case Cause::endless_events:
      return fmt::format(
          "the run reached the step limit {}: events, '{}' among them, set each other off without "
          "end; give them a delay, or thresholds that lie apart",
          when, event());
    case Cause::zeno:
      return fmt::format(
          "the run reached the step limit {}: the event '{}' fires ever faster, so that time "
          "cannot go on; add a condition that ends it, or a delay",
          when, event());
    case Cause::too_many_pending:
      return fmt::format(
          "the run reached the step limit {}: too many firings of the event '{}' wait at once (at "
          "most {}, and fewer if they keep large arrays); shorten its delay",
          when, event(), most_pending_firings);
    case Cause::invalid_event_time:
      return fmt::format(
          "the run diverged {}: the event '{}' has a time that is NaN, a negative delay, or an "
          "interval that is not above zero",
          when, event());
    case Cause::negative_state: return fmt::format("{} became negative {}", state, when);
    case Cause::beyond_series:
      return fmt::format(
          "the run stopped {}: it read a series beyond its times, which needs outside = \"hold\", "
          "or one whose times are not in rising order",
          when);
    case Cause::no_disease_free_state:
      return "there is no R0: without infection the population settles to no equilibrium; "
             "r0.disease_free can state one";
    case Cause::no_next_generation:
      return "there is no R0: at the disease-free state F or V is not finite or has an entry of "
             "the wrong sign, or the infected do not die out when new infections stop";
  }
  return "the run succeeded";
}

}  // namespace episweep::solve
