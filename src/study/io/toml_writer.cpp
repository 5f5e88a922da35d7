#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "study/io/document.hpp"

namespace episweep::study {
namespace {

std::string write_string(std::string_view text) {
  std::string written = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      written += {'\\', c};
    } else if (static_cast<unsigned char>(c) < ' ' || c == 0x7F) {
      written += c == '\n' ? "\\n" : fmt::format("\\u{:04X}", static_cast<int>(c));
    } else {
      written += c;
    }
  }
  return written + '"';
}

/// The shortest digits that give the same double.
std::string write_real(double number) {
  const std::string digits = fmt::format("{}", number);
  return digits.find_first_of(".en") == digits.npos ? digits + ".0" : digits;
}

std::string write_entry(const Entry& entry) {
  return fmt::format("{} = {}", write_key(entry.key), write_value(entry.value));
}

std::string write_array(const Array& array) {
  constexpr std::size_t per_line = 8;  // Keeps the lines of a long list readable.
  std::string written = "[";
  for (std::size_t i = 0; i < array.size(); ++i) {
    if (i > 0) written += i % per_line == 0 ? ",\n  " : ", ";
    written += write_value(array[i]);
  }
  return written + "]";
}

std::string write_inline_table(const Table& table) {
  std::vector<std::string> entries(table.size());
  std::ranges::transform(table, entries.begin(), write_entry);
  return table.empty() ? "{}" : fmt::format("{{ {} }}", fmt::join(entries, ", "));
}

std::string write_section(std::string_view header, const Table& table) {
  std::string written = fmt::format("\n[{}]\n", header);
  for (const Entry& entry : table) written += write_entry(entry) + '\n';
  return written;
}

}  // namespace

std::string write_key(std::string_view key) {
  const auto is_bare = [](unsigned char c) { return c < 0x80 && (std::isalnum(c) || c == '_'); };
  return !key.empty() && std::ranges::all_of(key, is_bare) ? std::string(key) : write_string(key);
}

std::string write_value(const Value& value) {
  if (const auto* table = value.as<Table>()) return write_inline_table(*table);
  if (const auto* array = value.as<Array>()) return write_array(*array);
  if (const auto* text = value.as<std::string>()) return write_string(*text);
  if (const auto* real = value.as<double>()) return write_real(*real);
  if (const auto* whole = value.as<std::int64_t>()) return std::to_string(*whole);
  if (const auto* date = value.as<Date>()) return format_date(*date);
  return *value.as<bool>() ? "true" : "false";
}

std::string write_document(const Value& root) {
  std::string heading;
  std::string sections;
  for (const Entry& entry : *root.as<Table>()) {
    const Table* table = entry.value.as<Table>();
    if (table == nullptr) {
      heading += write_entry(entry) + '\n';
    } else if (entry.key == "scenarios" || entry.key == "observations") {
      for (const Entry& part : *table)
        sections += write_section(entry.key + "." + write_key(part.key), *part.value.as<Table>());
    } else {
      sections += write_section(write_key(entry.key), *table);
    }
  }
  return heading + sections;
}

}  // namespace episweep::study
