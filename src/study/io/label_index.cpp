#include "study/io/label_index.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/io/csv_numbers.hpp"
#include "study/io/spreadsheet_dates.hpp"

namespace episweep::study {
namespace {

/// Longer codes may differ and still round to the same double.
constexpr double largest_numeric_label = 1e15;

/// Hyphens, en and em dashes and the minus sign become the ASCII hyphen.
std::u32string with_plain_dashes(std::u32string codes) {
  std::ranges::replace_if(
      codes, [](char32_t c) { return (c >= U'\u2010' && c <= U'\u2015') || c == U'\u2212'; }, U'-');
  return codes;
}

/// macOS may write an accent as a character of its own. This covers the letters of Latin-1.
std::u32string with_composed_accents(const std::u32string& codes) {
  constexpr std::u32string_view composed = U"àáâãäåçèéêëìíîïñòóôõöùúûüýÿ";
  constexpr std::u32string_view letters = U"aaaaaaceeeeiiiinooooouuuuyy";
  constexpr std::u32string_view accents =
      U"\u0300\u0301\u0302\u0303\u0308\u030A\u0327\u0300\u0301\u0302\u0308\u0300\u0301\u0302"
      U"\u0308\u0303\u0300\u0301\u0302\u0303\u0308\u0300\u0301\u0302\u0308\u0301\u0308";
  std::u32string result;
  for (const char32_t c : codes) {
    std::size_t i = result.empty() ? accents.npos : accents.find(c);
    while (i != accents.npos && letters[i] != result.back()) i = accents.find(c, i + 1);
    if (i != accents.npos) result.pop_back();
    result += i != accents.npos ? composed[i] : c;
  }
  return result;
}

/// R's make.names, for text in lower case: 0-4 becomes x0.4.
std::u32string as_r_name(std::u32string codes) {
  const auto is_digit = [](char32_t c) { return c >= U'0' && c <= U'9'; };
  const auto is_letter = [](char32_t c) {
    const bool is_symbol = c >= U'\u2000' && c < U'\u2C00';
    return (c >= U'a' && c <= U'z') || (c >= U'À' && !is_symbol);
  };
  const bool starts_well =
      !codes.empty() && (is_letter(codes[0]) || (codes[0] == U'.' && !is_digit(codes[1])));
  std::ranges::replace_if(
      codes, [&](char32_t c) { return !is_letter(c) && !is_digit(c) && c != U'_'; }, U'.');
  return starts_well ? codes : U'x' + codes;
}

template <class Positions, class Key>
void add_spelling(Positions& positions, Key key, int position) {
  const auto [entry, is_new] = positions.emplace(std::move(key), position);
  if (!is_new) entry->second.reset();
}

template <class Positions, class Key>
std::optional<int> find_spelling(const Positions& positions, const Key& key) {
  const auto entry = positions.find(key);
  return entry == positions.end() ? std::nullopt : entry->second;
}

}  // namespace

LabelIndex::LabelIndex(const model::Dimension& dimension) : dimension_(&dimension) {
  for (int i = 0; i < dimension.size(); ++i) {
    const std::string_view label = dimension.labels[i];
    const std::u32string codes = case_folded(label);
    add_spelling(exact_, label, i);
    add_spelling(by_case_, codes, i);
    add_spelling(by_typography_, with_plain_dashes(with_composed_accents(codes)), i);
    add_spelling(by_r_name_, as_r_name(codes), i);
    const Readings readings = readings_of(label);
    const auto number = readings.with_point ? readings.with_point : readings.with_comma;
    if (number && std::abs(*number) < largest_numeric_label) add_spelling(by_number_, *number, i);
  }
}

std::optional<int> LabelIndex::find(std::string_view cell) const {
  if (cell.empty()) return std::nullopt;
  if (const auto position = find_spelling(exact_, cell)) return position;
  const std::string text = unescaped(cell);
  if (const auto position = find_spelling(exact_, text)) return position;
  const std::u32string codes = case_folded(text);
  if (const auto position = find_spelling(by_case_, codes)) return position;
  if (!by_number_.empty()) {
    const auto [point, comma] = readings_of(cell);
    const auto with_point = point ? find_spelling(by_number_, *point) : std::nullopt;
    const auto with_comma = comma ? find_spelling(by_number_, *comma) : std::nullopt;
    if (with_point && with_comma && with_point != with_comma) return std::nullopt;
    if (with_point || with_comma) return with_point ? with_point : with_comma;
  }
  if (const auto position =
          find_spelling(by_typography_, with_plain_dashes(with_composed_accents(codes))))
    return position;
  return find_spelling(by_r_name_, codes);
}

int LabelIndex::position_of(const CsvTable& table, std::string_view cell,
                            std::size_t column) const {
  if (const auto position = find(cell)) return *position;
  const auto& [name, labels, is_counted] = *dimension_;
  if (cell.empty()) {
    throw table.bad_cell(cell, column, "the cell is empty",
                         fmt::format("write a label of '{}'", name));
  }
  std::string hint = is_counted ? fmt::format("its labels are 1 to {}", size())
                                : suggest(unescaped(cell), labels, "labels");
  if (is_label_of_total(cell)) hint = "remove the totals from the file";
  if (const auto range = range_behind_date(cell, labels)) {
    hint = fmt::format("a spreadsheet may have turned '{}' into a date; format the cells as text",
                       *range);
  }
  throw table.bad_cell(cell, column,
                       fmt::format("'{}' is not a label of '{}'", unescaped(cell), name), hint);
}

std::size_t LabelIndex::count_in_column(const CsvTable& table, std::size_t column) const {
  std::vector<bool> is_found(size());
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    if (const auto position = find(table.cell(row, column))) is_found[*position] = true;
  }
  return std::count(is_found.begin(), is_found.end(), true);
}

}  // namespace episweep::study
