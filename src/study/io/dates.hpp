// Dates in a study's document, and the times that they stand for.
#pragma once

#include "expr/parse.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

/// If `time.start` is a date, gives its calendar to every value of `document` where a time may
/// stand, and returns it. Throws a `Diagnostic` if `time_unit` is of no known length.
std::optional<Calendar> apply_calendar(Value& document);

/// The date that `value` is, with or without quotes.
std::optional<Date> date_in(const Value& value);

/// The time of a date that is written in `value`. Throws a `Diagnostic` if that has no calendar.
double time_of(Date date, const Value& value);
/// The same for the text of `date('...')`, so it throws `expr::ParseError`.
double time_of(std::string_view text, expr::Span span, const Value& value);

/// A time for a message: its date if there is a calendar.
std::string describe_time(double time, const std::optional<Calendar>& calendar);

inline constexpr const char* start_date_hint =
    "let the run start on a date, as in [time] start = 2020-03-01";

}  // namespace episweep::study
