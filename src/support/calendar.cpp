#include "support/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <chrono>
#include <cmath>
#include <tuple>

namespace episweep {

std::optional<Date> make_date(int year, int month, int day, std::int64_t second_of_day) {
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok() || second_of_day < 0 || second_of_day > seconds_per_day) return {};
  return Date{std::chrono::sys_days(date).time_since_epoch().count() * seconds_per_day +
              second_of_day};
}

std::optional<Date> parse_iso_date(std::string_view text) {
  constexpr std::string_view pattern = "0000-00-00T00:00:00";
  if (text.size() != 10 && text.size() != 16 && text.size() != pattern.size()) return {};
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char sign = text[i] >= '0' && text[i] <= '9' ? '0' : text[i] == ' ' ? 'T' : text[i];
    if (sign != pattern[i]) return {};
  }
  const auto field = [&](std::size_t at) {
    int number = 0;
    if (at < text.size()) std::from_chars(text.data() + at, text.data() + text.size(), number);
    return number;
  };
  if (field(14) >= 60 || field(17) >= 60) return {};
  return make_date(field(0), field(5), field(8), (field(11) * 60 + field(14)) * 60 + field(17));
}

std::string format_date(Date date, bool with_time) {
  const std::chrono::sys_seconds moment{std::chrono::seconds(date.seconds)};
  const auto midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day day(midnight);
  std::string text =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(day.year()),
                  static_cast<unsigned>(day.month()), static_cast<unsigned>(day.day()));
  const std::int64_t second = (moment - midnight).count();
  if (second != 0 || with_time)
    text += fmt::format("T{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
  return text;
}

std::optional<double> seconds_in(std::string_view time_unit) {
  constexpr double day = seconds_per_day, year = 365.25 * day;
  std::string unit(time_unit);
  for (char& c : unit) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (unit.size() > 1 && unit.ends_with('s')) unit.pop_back();
  for (const auto& [name, symbol, seconds] : {std::tuple{"second", "s", 1.0},
                                              {"minute", "min", 60.0},
                                              {"hour", "h", 3600.0},
                                              {"day", "d", day},
                                              {"week", "wk", 7 * day},
                                              {"month", "mo", year / 12},
                                              {"year", "yr", year}}) {
    if (unit == name || unit == symbol) return seconds;
  }
  return {};
}

std::vector<std::string> Calendar::format(std::span<const double> times) const {
  const bool with_time = std::ranges::any_of(times, [&](double time) {
    return std::isfinite(time) && date_at(time).seconds % seconds_per_day != 0;
  });
  std::vector<std::string> texts;
  for (const double time : times)
    texts.push_back(std::isfinite(time) ? format_date(date_at(time), with_time) : "");
  return texts;
}

std::string Calendar::format_roughly(double time) const {
  if (!std::isfinite(time)) return "";
  const std::string text = format_date(date_at(time), true);
  return unit_seconds < seconds_per_day ? text : text.substr(0, text.find('T'));
}

Date Calendar::date_at(double time) const {
  static const auto first = static_cast<double>(make_date(1, 1, 1)->seconds);
  static const auto last = static_cast<double>(make_date(9999, 12, 31)->seconds);
  return {std::llround(
      std::clamp(static_cast<double>(start.seconds) + time * unit_seconds, first, last))};
}

}  // namespace episweep
