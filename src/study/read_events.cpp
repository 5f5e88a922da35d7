#include "study/read_events.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/read_event.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

/// Null if it has none. A study may have a variable of its own that is called `events`.
const Table* own_events(Reading& reading, const Value& scenario) {
  const Value* events = reading.names.find("events") ? nullptr : scenario.find("events");
  return events != nullptr ? &table_of(*events) : nullptr;
}

/// Those of [events], and then those of each scenario.
std::vector<const Entry*> all_event_entries(Reading& reading) {
  std::vector<const Entry*> entries;
  for (const Entry& entry : reading.entries("events", max_events)) entries.push_back(&entry);
  for (const Entry& scenario : reading.entries("scenarios", max_scenarios)) {
    const Table* own = own_events(reading, scenario.value);
    for (std::size_t i = 0; own != nullptr && i < own->size(); ++i) entries.push_back(&(*own)[i]);
  }
  return entries;
}

void check_event_name(const Entry& entry) {
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7F; };
  const std::string& name = entry.key;
  if (!name.empty() && name.size() <= max_name_bytes && std::ranges::none_of(name, is_control))
    return;
  throw Diagnostic(entry.place,
                   fmt::format("an event's name is one line of 1 to {} bytes", max_name_bytes),
                   "write one such as [events.lockdown]");
}

/// Refuses a misspelt name, which would leave the intended event on. `entry` is the first of its
/// name.
void check_switching_off(Reading& reading, const Entry& entry) {
  const Value* general = reading.document.find("events");
  const bool is_written_off =
      general != nullptr && general->find(entry.key) && !entry.place.source->is_override;
  if (!entry.value.as<bool>() || is_written_off) return;
  std::vector<std::string> names;
  for (const Entry* other : all_event_entries(reading)) {
    if (other->value.as<Table>()) names.push_back(other->key);
  }
  if (std::ranges::count(names, entry.key) > 0) return;
  throw Diagnostic(entry.place, fmt::format("unknown event '{}'", entry.key),
                   suggest(entry.key, names, "events"));
}

/// `changes` over `event`, key by key. A new kind of trigger takes the place of the old one.
Value changed_event(Value event, const Value& changes) {
  if (!event.as<Table>() || !changes.as<Table>()) return changes;
  const std::array triggers{"at", "every", "when"};
  if (std::ranges::any_of(triggers,
                          [&](auto key) { return changes.find(key) && !event.find(key); })) {
    for (const char* key :
         {"at", "every", "from", "until", "when", "persistent", "at_start", "values_at"})
      event.take(key);
  }
  for (const Entry& entry : *changes.as<Table>()) {
    Value* set = entry.key == "set" ? event.find("set") : nullptr;
    if (set == nullptr || !set->as<Table>()) {
      event.take(entry.key);
      event.as<Table>()->push_back(entry);
      continue;
    }
    for (const Entry& assignment : table_of(entry.value)) {
      set->take(assignment.key);
      set->as<Table>()->push_back(assignment);
    }
  }
  return event;
}

}  // namespace

void declare_events(Reading& reading) {
  Table events;
  for (const Entry* entry : all_event_entries(reading)) {
    if (std::ranges::count(events, entry->key, &Entry::key) > 0) continue;
    check_event_name(*entry);
    check_switching_off(reading, *entry);
    if (events.size() == max_events)
      throw Diagnostic(entry->place, fmt::format("the limit is {} events", max_events));
    events.push_back({entry->key, entry->place, {false, entry->place}});
    reading.study.model.events.push_back({entry->key});
  }
  for (const char* axis : {"event", "firing", "event_times"}) {
    const Meaning* meaning = reading.names.find(axis);
    if (!events.empty() && meaning != nullptr && meaning->kind == Kind::dimension)
      check_dataset_name(axis, meaning->place, {axis});
  }
  for (const Entry& event : events) {
    if (reading.document.find("events") == nullptr)
      reading.document.set("events", {Table(), event.place});
    Value& table = *reading.document.find("events");
    if (table.find(event.key) == nullptr) table.as<Table>()->push_back(event);
  }
}

bool is_set_by_event(Reading& reading, std::string_view name) {
  return std::ranges::any_of(all_event_entries(reading), [&](const Entry* event) {
    const Value* set = event->value.find("set");
    return set != nullptr && set->as<Table>() &&
           std::ranges::any_of(*set->as<Table>(),
                               [&](const Entry& entry) { return base_name(entry.key) == name; });
  });
}

void read_events(Reading& reading) {
  model::Model& model = reading.study.model;
  for (int i = 0; const Entry& entry : reading.entries("events")) {
    reading.diagnostics.attempt([&] { model.events[i] = read_event(reading, entry); });
    ++i;
  }
  if (model.events.empty() || reading.document.find("time") != nullptr ||
      (model.infection && model.infection->period))
    return;
  reading.diagnostics.warn({reading.entries("events").front().place,
                            "events have no effect, since there is no [time]",
                            "add [time], with end = ..."});
}

model::Events events_of_scenario(Reading& reading, const Value& scenario) {
  model::Events events = reading.study.model.events;
  const Table* own = own_events(reading, scenario);
  if (own == nullptr) return events;
  reading.each(*own, [&](const Entry& entry) {
    const Value& general = *reading.document.find("events")->find(entry.key);
    *std::ranges::find(events, entry.key, &model::Event::name) =
        read_event(reading, {entry.key, entry.place, changed_event(general, entry.value)});
  });
  return events;
}

const model::Event& find_event(const model::Model& model, const expr::Argument& name) {
  const auto found = std::ranges::find(model.events, name.value.name(), &model::Event::name);
  if (found != model.events.end()) return *found;
  std::vector<std::string> names(model.events.size());
  std::ranges::transform(model.events, names.begin(), &model::Event::name);
  throw expr::ParseError(name.span, fmt::format("unknown event '{}'", name.value.name()),
                         names.empty() ? fmt::format("add [events.{}]", name.value.name())
                                       : suggest(name.value.name(), names, "events"));
}

}  // namespace episweep::study
