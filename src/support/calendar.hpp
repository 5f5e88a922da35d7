// Dates, and the times of a study that counts from one.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episweep {

inline constexpr std::int64_t seconds_per_day = 86'400;

/// A day of the Gregorian calendar, perhaps with a time of day. There are no time zones.
struct Date {
  std::int64_t seconds = 0;  ///< Since 1970-01-01 began.

  auto operator<=>(const Date&) const = default;
};

/// None if there is no such day.
std::optional<Date> make_date(int year, int month, int day, std::int64_t second_of_day = 0);
/// From `2020-03-01`, `2020-03-01T12:00` or `2020-03-01 12:00:00`.
std::optional<Date> parse_iso_date(std::string_view text);
/// `2020-03-01`, or `2020-03-01T12:00:00` unless it is midnight and `with_time` is false.
std::string format_date(Date date, bool with_time = false);

/// The length of a time unit such as `day` or `weeks`. A year has 365.25 days, and a month is a
/// twelfth of that.
std::optional<double> seconds_in(std::string_view time_unit);

struct Calendar {
  Date start;  ///< Where t is 0.
  double unit_seconds = seconds_per_day;

  double time_of(Date date) const {
    return static_cast<double>(date.seconds - start.seconds) / unit_seconds;
  }
  /// To the nearest second, within the years 1 to 9999.
  Date date_at(double time) const;
  /// That date as text, all with the time of day or all without. Times that are not finite give
  /// none.
  std::vector<std::string> format(std::span<const double> times) const;
  /// The day in which `time` lies, with the time of day only if the unit is shorter than a day.
  std::string format_roughly(double time) const;

  bool operator==(const Calendar&) const = default;
};

}  // namespace episweep
