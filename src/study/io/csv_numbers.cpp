#include "study/io/csv_numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "study/io/text.hpp"

namespace episweep::study {
namespace {

/// Whether `digits` is one to three digits, then groups of three that each follow `mark`.
bool is_grouped(std::string_view digits, char mark) {
  if (digits.size() % 4 == 0 || digits.starts_with('0')) return false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if ((digits[i] == mark) != ((digits.size() - i) % 4 == 0)) return false;
  }
  return true;
}

std::optional<double> read_with(std::string_view cell, char decimal, char other) {
  const bool is_negative = cell.starts_with('-');
  if (is_negative || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t end = std::min(cell.find_first_of(std::string{decimal, 'e', 'E'}), cell.size());
  std::string plain(cell.substr(0, end));
  for (const char mark : {other, ' ', '\''}) {
    if (plain.find(mark) == plain.npos) continue;
    // A number with an exponent has no thousands.
    if (!is_grouped(plain, mark) || cell.find_first_of("eE") != cell.npos) return std::nullopt;
    std::erase(plain, mark);
  }
  const std::size_t whole = plain.size();
  plain += cell.substr(end);
  if (plain.find(other) != plain.npos || plain.starts_with('-')) return std::nullopt;
  if (whole < plain.size() && plain[whole] == decimal) plain[whole] = '.';

  double number = 0;
  const auto [stop, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  if (error != std::errc() || stop != plain.data() + plain.size() || !std::isfinite(number))
    return std::nullopt;
  return is_negative ? -number : number;
}

}  // namespace

Readings readings_of(std::string_view cell) {
  std::string plain(cell);
  if (count_characters(cell) != std::ssize(cell)) {
    for (const auto& [typeset, ascii] :
         {std::pair{"−", "-"}, {"–", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"’", "'"}}) {
      plain = replace_all(plain, typeset, ascii);
    }
  }
  return {read_with(plain, '.', ','), read_with(plain, ',', '.')};
}

bool is_number(std::string_view cell) {
  const Readings readings = readings_of(cell);
  return readings.with_point || readings.with_comma;
}

std::string ambiguous_number_hint(std::string_view cell) {
  const Readings readings = readings_of(cell);
  const auto [small, large] = std::minmax(*readings.with_point, *readings.with_comma);
  return fmt::format("write {:.4f} or {}", small, large);
}

void DecimalMarks::note(const Readings& readings) {
  has_point |= readings.with_point && !readings.with_comma;
  has_comma |= readings.with_comma && !readings.with_point;
}

std::optional<double> DecimalMarks::resolve(std::string_view cell) const {
  if (cell.find('.') != cell.npos) {
    if (!has_comma && (has_point || !has_semicolons)) return readings_of(cell).with_point;
  } else if (!has_point && (has_comma || has_semicolons)) {
    return readings_of(cell).with_comma;
  }
  return std::nullopt;
}

}  // namespace episweep::study
