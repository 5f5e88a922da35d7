#include "study/read_event.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/strata/arrays.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

class EventReader {
 public:
  EventReader(Reading& reading, const Entry& entry)
      : reading_(reading), entry_(entry), table_(entry.value), event_{entry.key} {}

  model::Event read() {
    const bool has_known_keys = reading_.diagnostics.attempt([&] {
      check_keys(table_,
                 {"at", "every", "from", "until", "when", "delay", "set", "priority", "persistent",
                  "at_start", "values_at"},
                 fmt::format("in the event '{}'", entry_.key), reading_.diagnostics);
    });
    if (!has_known_keys) return event_;
    check_trigger();
    optional("at", &EventReader::read_times);
    optional("every", &EventReader::read_repetition);
    optional("when", &EventReader::read_condition);
    optional("delay", &EventReader::read_delay);
    optional("set", &EventReader::read_assignments);
    reading_.optional(&table_, "priority", [&](const Value& v) { event_.priority = of_states(v); });
    reading_.optional(&table_, "persistent",
                      [&](const Value& v) { event_.is_persistent = truth_of(v); });
    reading_.optional(&table_, "at_start",
                      [&](const Value& v) { event_.fires_at_start = truth_of(v); });
    reading_.optional(&table_, "values_at", [&](const Value& v) {
      event_.keeps_trigger_values = choice_of(v, {"firing", "trigger"}, "values_at") == 1;
    });
    warn_if_never_due();
    return event_;
  }

 private:
  void optional(std::string_view key, void (EventReader::*read)(const Value&)) {
    reading_.optional(&table_, key, std::bind_front(read, this));
  }

  Expr of_states(const Value& value) const {
    return read_scalar(reading_, value, parse_with(reading_.names.in_rates()));
  }

  Expr of_parameters(const Value& value, std::string_view what) const {
    return read_scalar(reading_, value, parse_fixed(reading_.names, what));
  }

  /// At the parameters' stated values, if those are known and `e` needs no more.
  std::optional<double> stated(const Expr& e) const {
    if (e.is_constant()) return e.value();
    if (!reading_.diagnostics.clean() || reading_.names.has_state(e) ||
        depends_on(e, {expr::time()}))
      return std::nullopt;
    return model::StatedPoint(reading_.study.model)(e).front();
  }

  void check_trigger() const {
    const Entry* trigger = nullptr;
    for (const Entry& entry : table_of(table_)) {
      if (entry.key != "at" && entry.key != "every" && entry.key != "when") continue;
      if (trigger != nullptr) {
        throw Diagnostic(
            entry.place,
            fmt::format("an event cannot have both '{}' and '{}'", trigger->key, entry.key),
            "keep one; for a condition at given times, write set = { x = \"if(...)\" }");
      }
      trigger = &entry;
    }
    if (trigger == nullptr) {
      throw Diagnostic(entry_.place, fmt::format("nothing says when '{}' happens", entry_.key),
                       "add at = 30, every = 365 or when = \"H > 1000\"");
    }
    for (const auto& [key, place, value] : table_of(table_)) {
      const bool is_limit = key == "from" || key == "until";
      const bool is_for_when = key == "persistent" || key == "at_start" || key == "values_at";
      if (!(is_limit && trigger->key != "every") && !(is_for_when && trigger->key != "when"))
        continue;
      throw Diagnostic(
          place, fmt::format("'{}' is for an event with '{}'", key, is_limit ? "every" : "when"),
          is_limit && trigger->key == "when"
              ? "add it to the condition, as in \"H > 1000 and t >= 30\""
              : "remove it");
    }
  }

  void read_times(const Value& value) {
    const Array one{value.as<Array>() ? Value() : value};
    const Array& times = value.as<Array>() ? *value.as<Array>() : one;
    if (times.size() > max_event_times) {
      throw Diagnostic(value.place,
                       fmt::format("this has {} times, more than the limit of {}", times.size(),
                                   max_event_times),
                       "use 'every' for regular times");
    }
    for (const Value& time : times) event_.times.push_back(of_parameters(time, "an event's time"));
  }

  void read_repetition(const Value& value) {
    const Expr period = of_parameters(value, "an interval");
    const Value *from = table_.find("from"), *until = table_.find("until");
    const model::Repetition& every = event_.every.emplace(model::Repetition{
        period,
        from ? of_parameters(*from, "an event's time") : start_time(reading_.study) + period,
        until ? of_parameters(*until, "an event's time") : HUGE_VAL});
    const std::optional<double> length = stated(period);
    if (length && !(*length > 0))
      throw Diagnostic(value.place, "the interval must be above zero", "write one such as 365");
    if (from && (every.until < every.from).is(1))
      throw Diagnostic(until->place, "'until' comes before 'from'", "swap them");
    const auto& time = reading_.study.time;
    if (!time) return;
    const Expr firings = (min(every.until, time->end) - max(every.from, time->start)) / period;
    if (stated(firings).value_or(0) <= max_event_firings) return;
    throw Diagnostic(value.place,
                     fmt::format("this fires {:g} times, more than the limit of {}",
                                 *stated(firings), max_event_firings),
                     "write what happens so often as a flow");
  }

  void read_condition(const Value& value) {
    if (!value.as<std::string>()) {
      throw Diagnostic(value.place, "'when' takes a condition",
                       "write one such as \"H > 1000\"; for a time, write 'at'");
    }
    const Expr condition = of_states(value);
    const expr::Op op = condition.op();
    if (!is_logical(op) && op != expr::Op::select && !condition.is(0) && !condition.is(1) &&
        !(condition.is_symbol() && !reading_.names.has_state(condition) &&
          condition != expr::time())) {
      throw Diagnostic(value.place, "'when' takes a condition, but this is a number",
                       "compare it, as in \"H > 1000\"; for a time, write 'at'");
    }
    event_.when = condition;
  }

  void read_delay(const Value& value) {
    const Expr delay = table_.find("when") ? of_states(value)
                                           : of_parameters(value, "the delay after a given time");
    if (stated(delay).value_or(0) < 0)
      throw Diagnostic(value.place, "a delay cannot be negative", "write zero or more");
    if (event_.when) event_.delay = delay;
    for (Expr& time : event_.times) time += delay;
    if (!event_.every) return;
    event_.every->from += delay;
    if (!event_.every->until.is(HUGE_VAL)) event_.every->until += delay;
  }

  void read_assignments(const Value& value) {
    Names& names = reading_.names;
    for (const Variable& variable : variables_in(table_of(value))) {
      reading_.diagnostics.attempt([&] {
        const Meaning& target =
            names.lookup(variable.name, variable.place, {Kind::state, Kind::parameter});
        const auto [formula, is_given] =
            read_array(reading_, variable, target, parse_with(names.in_rates()));
        event_.assignments.push_back({target.value, formula, is_given});
      });
    }
  }

  /// Only for times that are numbers, since others may be meant to lie outside in some scenarios.
  void warn_if_never_due() const {
    const auto& time = reading_.study.time;
    if (!time || !event_.is_scheduled()) return;
    const auto is_outside = [&](const Expr& first, const Expr& last) {
      return (first > time->end || last < time->start || last < first).is(1);
    };
    if (event_.every
            ? is_outside(event_.every->from, event_.every->until)
            : std::ranges::all_of(event_.times, [&](Expr t) { return is_outside(t, t); })) {
      reading_.diagnostics.warn(
          {entry_.place, fmt::format("the event '{}' has no time within the run", entry_.key),
           fmt::format("the run goes from {} to {}", time->start, time->end)});
    }
  }

  Reading& reading_;
  const Entry& entry_;
  const Value& table_;
  model::Event event_;
};

}  // namespace

model::Event read_event(Reading& reading, const Entry& entry) {
  if (entry.value.as<Table>()) return EventReader(reading, entry).read();
  if (entry.value.as<bool>() && !truth_of(entry.value)) return {entry.key};
  throw Diagnostic(entry.place, fmt::format("'{}' is not an event", entry.key),
                   "write a table such as [events.lockdown], or false to switch an event off");
}

}  // namespace episweep::study
