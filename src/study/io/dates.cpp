#include "study/io/dates.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/io/fields.hpp"

namespace episweep::study {
namespace {

constexpr const char* misplaced_date =
    "a date can stand only for a time, in a study that starts on a date";

/// Whether a key of the format holds a length of time, a count or a tolerance.
bool never_holds_date(std::string_view section, std::string_view key) {
  constexpr std::array lengths = {"save_every", "every",  "delay",  "period",
                                  "sd",         "spread", "samples"};
  constexpr std::array with_own_names = {"parameters", "data", "definitions", "scenarios",
                                         "outputs"};
  return section == "solver" ||
         (std::ranges::count(lengths, key) > 0 && std::ranges::count(with_own_names, section) == 0);
}

void give_calendar(Value& value, const Calendar& calendar, std::string_view section) {
  value.calendar = calendar;
  if (auto* array = value.as<Array>()) {
    for (Value& element : *array) give_calendar(element, calendar, section);
  } else if (auto* table = value.as<Table>()) {
    for (Entry& entry : *table) {
      if (entry.value.as<Date>() && never_holds_date(section, entry.key)) {
        throw Diagnostic(entry.value.place, fmt::format("'{}' cannot be a date", entry.key),
                         "write a number");
      }
      give_calendar(entry.value, calendar, section);
    }
  }
}

}  // namespace

std::optional<Calendar> apply_calendar(Value& document) {
  const Value* time = document.find("time");
  const Value* start = time != nullptr ? time->find("start") : nullptr;
  const auto date = start != nullptr ? date_in(*start) : std::nullopt;
  if (!date) return std::nullopt;
  Calendar calendar{*date};
  if (const Value* unit = document.find("time_unit")) {
    const auto seconds = seconds_in(text_of(*unit));
    if (!seconds) {
      throw Diagnostic(unit->place, fmt::format("dates cannot be counted in '{}'", text_of(*unit)),
                       "write second, minute, hour, day, week, month or year");
    }
    calendar.unit_seconds = *seconds;
  }
  for (Entry& section : *document.as<Table>()) give_calendar(section.value, calendar, section.key);
  return calendar;
}

std::optional<Date> date_in(const Value& value) {
  if (const auto* date = value.as<Date>()) return *date;
  const auto* text = value.as<std::string>();
  return text != nullptr ? parse_iso_date(*text) : std::nullopt;
}

double time_of(Date date, const Value& value) {
  if (!value.calendar) throw Diagnostic(value.place, misplaced_date, start_date_hint);
  return value.calendar->time_of(date);
}

double time_of(std::string_view text, expr::Span span, const Value& value) {
  const auto date = parse_iso_date(text);
  if (!date) {
    throw expr::ParseError(span, fmt::format("'{}' is not a date", text),
                           "write the year, the month and the day, as in date('2020-03-23')");
  }
  if (!value.calendar) throw expr::ParseError(span, misplaced_date, start_date_hint);
  return value.calendar->time_of(*date);
}

std::string describe_time(double time, const std::optional<Calendar>& calendar) {
  return calendar ? format_date(calendar->date_at(time)) : fmt::format("t = {:.7g}", time);
}

}  // namespace episweep::study
