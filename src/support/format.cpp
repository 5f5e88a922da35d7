#include "support/format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fmt/format.h>
#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/assert.hpp"

namespace episweep::inline support {

std::string format_number(double value, int digits) {
  if (std::isnan(value)) return "-";
  // A count of people reads better as 12346 than as 1.235e+04.
  constexpr double largest_in_full = 1e9;
  if (std::abs(value) >= std::pow(10, digits) - 0.5 && std::abs(value) < largest_in_full) {
    return fmt::format("{:.0f}", value);
  }
  return fmt::format("{:.{}g}", value + 0.0, digits);
}

std::string format_count(std::int64_t count) {
  if (count < 1000) return std::to_string(count);
  return fmt::format("{},{:03}", format_count(count / 1000), count % 1000);
}

std::string format_count(std::int64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", format_count(count), noun, count == 1 ? "" : "s");
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB", "TB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} PB", bytes);
}

std::string format_duration(double seconds) {
  if (seconds < 0.995) return fmt::format("{:.2f} s", seconds);
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  const std::int64_t whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", format_count(whole / 3600), whole / 60 % 60);
}

std::string format_ranges(const std::vector<std::int64_t>& numbers) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    text += fmt::format("{}{}", first ? "," : "", numbers[first]);
    if (last > first) text += fmt::format("-{}", numbers[last]);
  }
  return text;
}

std::string as_sentence(std::string message) {
  if (message.starts_with("the ")) message[0] = 'T';
  return message + ".";
}

std::string join_with_and(const std::vector<std::string>& items) {
  EPISWEEP_ASSERT(!items.empty());
  if (items.size() == 1) return items[0];
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

std::optional<std::int64_t> parse_integer(const std::string& text) {
  std::int64_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

std::string text_cell(std::string name) {
  const std::size_t start = std::min(name.find_first_not_of(' '), name.size());
  const bool formula = name.find_first_of("=+-@\t\r\n") == start;
  const bool numeric = name.find_first_of("0123456789.($") == start &&
                       name.find_first_not_of("0123456789.,:/+-%()$eE ") == std::string::npos;
  if (formula || numeric) name.insert(0, "'");
  if (name.find_first_of(",;\"\t\r\n") == std::string::npos) return name;
  std::string quoted;
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return '"' + quoted + '"';
}

}  // namespace episweep::inline support
