#include "study/io/csv_dates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "study/io/fields.hpp"

namespace episweep::study {
namespace {

/// The letters d, m and y, in the order of a date's fields.
using FieldOrder = std::string;

struct DateField {
  int number = 0;
  std::size_t digits = 0;  ///< The name of a month has none.
};

struct WrittenDate {
  std::vector<DateField> fields;
  std::int64_t second_of_day = 0;
};

/// The runs of digits and of letters, the latter in lower case.
std::vector<std::string> words_and_numbers(std::string_view text) {
  const auto kind = [](unsigned char c) { return std::isdigit(c) ? 1 : std::isalpha(c) ? 2 : 0; };
  std::vector<std::string> runs;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (kind(text[i]) == 0) continue;
    if (i == 0 || kind(text[i]) != kind(text[i - 1])) runs.emplace_back();
    runs.back() += static_cast<char>(std::tolower(static_cast<unsigned char>(text[i])));
  }
  return runs;
}

std::optional<int> whole_number_in(std::string_view run) {
  int number = 0;
  const auto [stop, error] = std::from_chars(run.data(), run.data() + run.size(), number);
  return error == std::errc() ? std::optional(number) : std::nullopt;
}

/// The place, from 1, of the name that `word` is or abbreviates.
std::optional<int> place_among(std::string_view word,
                               std::initializer_list<std::string_view> names) {
  const auto* found = std::ranges::find_if(
      names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
  return found == names.end() ? std::nullopt : std::optional<int>(found - names.begin() + 1);
}

std::optional<int> month_named(std::string_view word) {
  return place_among(word, {"january", "february", "march", "april", "may", "june", "july",
                            "august", "september", "october", "november", "december"});
}

bool says_nothing_of_date(std::string_view word) {
  constexpr std::array fillers = {"st", "nd", "rd", "th", "of", "t"};
  return std::ranges::count(fillers, word) > 0 ||
         place_among(
             word, {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});
}

/// From `18:00`, `6:00:00 PM` or `18:00:00.000+01:00`. It is the time on the clock, in any zone.
std::optional<std::int64_t> second_of_day_in(std::string_view clock) {
  const auto runs = words_and_numbers(clock.substr(0, clock.find_first_of("+-")));
  std::array<int, 3> parts{};
  for (std::size_t i = 0; i < std::min(runs.size(), parts.size()); ++i)
    parts[i] = whole_number_in(runs[i]).value_or(0);
  auto [hour, minute, second] = parts;
  if (runs.size() < 2 || hour > 24 || minute >= 60 || second >= 60) return std::nullopt;
  const bool is_pm = std::ranges::count(runs, "pm") > 0;
  if (is_pm || std::ranges::count(runs, "am") > 0) hour = hour % 12 + (is_pm ? 12 : 0);
  return (hour * 60 + minute) * 60 + second;
}

std::optional<WrittenDate> split_date(std::string_view cell) {
  WrittenDate date;
  if (const std::size_t colon = cell.find(':'); colon != cell.npos) {
    const std::size_t before = cell.substr(0, colon).find_last_not_of("0123456789");
    const auto second =
        before == cell.npos ? std::nullopt : second_of_day_in(cell.substr(before + 1));
    if (!second) return std::nullopt;
    date.second_of_day = *second;
    cell = cell.substr(0, before);
  }
  for (const std::string& run : words_and_numbers(cell)) {
    if (const auto number = whole_number_in(run)) {
      date.fields.push_back({*number, run.size()});
    } else if (const auto month = month_named(run)) {
      date.fields.push_back({*month, 0});
    } else if (!says_nothing_of_date(run)) {
      return std::nullopt;
    }
  }
  const bool is_compact = date.fields.size() == 1 && date.fields[0].digits == 8;
  return is_compact || date.fields.size() == 3 ? std::optional(date) : std::nullopt;
}

/// The three fields of a date such as 20200301.
std::vector<DateField> compact_fields(int number, const FieldOrder& order) {
  std::vector<DateField> fields(3);
  for (std::size_t i = 3; i-- > 0;) {
    const int base = order[i] == 'y' ? 10'000 : 100;
    fields[i] = {number % base, order[i] == 'y' ? 4U : 2U};
    number /= base;
  }
  return fields;
}

/// The order that a date shows by itself, with a long year in front or the name of a month.
std::optional<FieldOrder> evident_order(const WrittenDate& date) {
  if (date.fields[0].digits >= 4) return "ymd";
  if (date.fields[0].digits == 0) return "mdy";
  if (date.fields[1].digits == 0) return "dmy";
  return std::nullopt;
}

std::optional<Date> date_in_order(const WrittenDate& date, const FieldOrder& order) {
  const auto fields =
      date.fields.size() == 1 ? compact_fields(date.fields[0].number, order) : date.fields;
  const DateField day = fields[order.find('d')], month = fields[order.find('m')];
  auto [year, year_digits] = fields[order.find('y')];
  if (day.digits == 0 || (year_digits != 2 && year_digits != 4)) return std::nullopt;
  constexpr int first_short_year = 69;  // As in POSIX, 69 is 1969 and 68 is 2068.
  if (year_digits == 2) year += year >= first_short_year ? 1900 : 2000;
  return make_date(year, month.number, day.number, date.second_of_day);
}

/// From `%d/%m/%Y`, `dd/mm/yyyy` or `dmy`.
FieldOrder order_of_format(const Value& format) {
  FieldOrder order;
  for (const unsigned char c : text_of(format)) {
    const char lower = static_cast<char>(std::tolower(c));
    const char field = lower == 'b' ? 'm' : lower == 'e' ? 'd' : lower;
    if (std::string_view("dmy").find(field) != order.npos && order.find(field) == order.npos)
      order += field;
  }
  if (order.size() == 3) return order;
  throw Diagnostic(format.place, "a date format gives the order of the day, the month and the year",
                   R"(write one such as "%d/%m/%Y" or "%m/%d/%Y")");
}

class DateColumn {
 public:
  DateColumn(const CsvTable& table, std::size_t column) : table_(table), column_(column) {
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      const auto date = split_date(table.cell(row, column));
      if (!date) throw bad(row, "is not a date", "write one such as 2020-03-01 or 1 Mar 2020");
      written_.push_back(*date);
    }
  }

  /// Whether the day or the month comes first, in the cells that leave it open.
  FieldOrder settle_order(Diagnostics& diagnostics) const {
    std::optional<std::size_t> day_first, month_first, open;
    for (std::size_t row = 0; row < written_.size(); ++row) {
      if (evident_order(written_[row])) continue;
      const auto as_dmy = date_in_order(written_[row], "dmy");
      const auto as_mdy = date_in_order(written_[row], "mdy");
      if (written_[row].fields[2].digits == 2 && cell(row).find('-') != std::string_view::npos)
        throw bad(row, "may begin or end with its year",
                  R"(add date_format = "%y-%m-%d", or the like)");
      auto& witness = !as_mdy ? day_first : !as_dmy ? month_first : open;
      if (as_dmy != as_mdy && !witness) witness = row;
    }
    if (day_first && month_first) {
      throw bad(*month_first,
                fmt::format("has the month first, but '{}' in row {} has the day first",
                            cell(*day_first), place_of_part(table_.source, cell(*day_first)).line),
                "write all dates in one way");
    }
    if (month_first) return "mdy";
    if (day_first || !open) return "dmy";
    const std::string hint = R"(add date_format = "%d/%m/%Y" or "%m/%d/%Y")";
    // Nearly all who write dates with points put the day first.
    if (std::ranges::count(cell(*open), '.') < 2)
      throw bad(
          *open,
          "is ambiguous: no date in the column shows whether the day or the month comes first",
          hint);
    diagnostics.warn(
        bad(*open, "is read with the day first", R"(add date_format = "%d.%m.%Y" to say so)"));
    return "dmy";
  }

  std::vector<Date> dates(const FieldOrder& order, bool is_stated) const {
    std::vector<Date> dates;
    for (const WrittenDate& written : written_) {
      const bool is_compact = written.fields.size() == 1;
      const auto date = date_in_order(
          written, is_stated && is_compact ? order : evident_order(written).value_or(order));
      if (!date) {
        throw bad(dates.size(), "is not a day of the calendar",
                  is_stated ? "correct it, or the date_format" : "correct it");
      }
      dates.push_back(*date);
    }
    return dates;
  }

 private:
  std::string_view cell(std::size_t row) const { return table_.cell(row, column_); }

  Diagnostic bad(std::size_t row, std::string_view cause, const std::string& hint) const {
    return table_.bad_cell(cell(row), column_, fmt::format("'{}' {}", cell(row), cause), hint);
  }

  const CsvTable& table_;
  std::size_t column_;
  std::vector<WrittenDate> written_;
};

}  // namespace

bool looks_like_date(std::string_view cell) {
  const auto date = split_date(cell);
  return date && (date->fields.size() == 3 || date_in_order(*date, "ymd"));
}

std::vector<Date> read_dates(const CsvTable& table, std::size_t column, const Value* format,
                             Diagnostics& diagnostics) {
  const DateColumn dates(table, column);
  return dates.dates(format != nullptr ? order_of_format(*format) : dates.settle_order(diagnostics),
                     format != nullptr);
}

}  // namespace episweep::study
