// What the other tables need to know of [events].
#pragma once

#include "study/reading.hpp"

namespace episweep::study {

/// Adds each event to the model by its name alone. One that only a scenario has is added to
/// [events] too, switched off, so that all scenarios have the same list.
void declare_events(Reading& reading);

/// Whether an event sets this state or parameter, in any scenario.
bool is_set_by_event(Reading& reading, std::string_view name);

/// The study's events, with the changes in the scenario's own table `events`.
model::Events events_of_scenario(Reading& reading, const Value& scenario);

/// For the argument of `occurrences`. Throws `expr::ParseError` if there is no such event.
const model::Event& find_event(const model::Model& model, const expr::Argument& name);

}  // namespace episweep::study
