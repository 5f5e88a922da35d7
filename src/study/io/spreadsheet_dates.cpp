#include "study/io/spreadsheet_dates.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>

#include "study/io/csv_cells.hpp"

namespace episweep::study {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

std::vector<int> whole_numbers_in(std::string_view text) {
  std::vector<int> numbers;
  for (std::size_t at = 0; (at = text.find_first_of(decimal_digits, at)) != text.npos;) {
    int number = 0;
    at = std::from_chars(text.data() + at, text.data() + text.size(), number).ptr - text.data();
    numbers.push_back(number);
  }
  return numbers;
}

bool is_numeric_range(std::string_view label) {
  return label.find_first_not_of("0123456789- ") == label.npos &&
         whole_numbers_in(label).size() == 2;
}

/// The day, month and year in any order, as far as `cell` has them. Empty if it is not a date.
std::vector<int> date_fields(std::string_view cell) {
  static constexpr std::array months = {U"jan", U"feb", U"mar", U"apr", U"may", U"jun",
                                        U"jul", U"aug", U"sep", U"oct", U"nov", U"dec"};
  std::vector<int> fields = whole_numbers_in(cell);
  if (fields.empty()) return {};
  const std::u32string text = case_folded(cell);
  for (int month = 1; month <= std::ssize(months); ++month) {
    if (text.find(months[month - 1]) == text.npos) continue;
    fields.push_back(month);
    return fields;
  }
  if (cell.size() == 5 && cell.find_first_not_of(decimal_digits) == cell.npos) {
    // A date that has lost its format is a count of days.
    using namespace std::chrono;
    const year_month_day date = sys_days(1899y / December / 30) + days(fields[0]);
    return {static_cast<int>(unsigned{date.day()}), static_cast<int>(unsigned{date.month()}),
            int{date.year()}};
  }
  return fields.size() >= 3 ? fields : std::vector<int>();
}

}  // namespace

std::optional<std::string> range_behind_date(std::string_view cell,
                                             const std::vector<std::string>& labels) {
  const std::vector<int> fields = date_fields(cell);
  const auto is_field = [&](int number) {
    return std::ranges::any_of(fields, [&](int field) { return field % 100 == number; });
  };
  for (const std::string& label : labels) {
    if (is_numeric_range(label) && std::ranges::all_of(whole_numbers_in(label), is_field))
      return label;
  }
  return std::nullopt;
}

std::optional<std::size_t> date_among_ranges(const std::vector<std::string>& labels) {
  if (std::ranges::none_of(labels, is_numeric_range)) return std::nullopt;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (!date_fields(labels[i]).empty()) return i;
  }
  return std::nullopt;
}

}  // namespace episweep::study
