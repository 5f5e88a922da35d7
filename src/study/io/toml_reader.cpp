// toml++ is compiled here, not linked, for the features that only its source offers: bare keys
// such as β, and inline tables over several lines.
#undef TOML_HEADER_ONLY
#undef TOML_SHARED_LIB
#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_UNRELEASED_FEATURES 1
#define TOML_ENABLE_FORMATTERS 0
#define TOML_FLOAT_CHARCONV 1
#include <toml++/toml.h>

#include <algorithm>

#include "study/io/document.hpp"
#include "study/io/syntax_hints.hpp"

namespace episweep::study {
namespace {

Place place_of_region(const std::shared_ptr<const Source>& source,
                      const toml::source_region& region) {
  const auto [line, column] = region.begin;
  const bool one_line = region.end.line == line && region.end.column > column;
  return {source, static_cast<int>(line), static_cast<int>(column),
          one_line ? static_cast<int>(region.end.column - column) : 1};
}

Value convert(const std::shared_ptr<const Source>& source, const toml::node& node) {
  const Place place = place_of_region(source, node.source());
  if (const auto* table = node.as_table()) {
    Table entries;
    for (const auto& [key, value] : *table) {
      entries.push_back(
          {std::string(key.str()), place_of_region(source, key.source()), convert(source, value)});
    }
    // toml++ sorts the keys by name.
    std::ranges::sort(entries, {},
                      [](const Entry& e) { return std::pair(e.place.line, e.place.column); });
    return {std::move(entries), place};
  }
  if (const auto* array = node.as_array()) {
    Array values;
    values.reserve(array->size());
    for (const toml::node& element : *array) values.push_back(convert(source, element));
    return {std::move(values), place};
  }
  if (const auto* string = node.as_string()) return {string->get(), place};
  if (const auto* real = node.as_floating_point()) return {real->get(), place};
  if (const auto* whole = node.as_integer()) return {whole->get(), place};
  if (const auto* truth = node.as_boolean()) return {truth->get(), place};
  throw Diagnostic(place, "a study has no use for dates or times of day",
                   "write a number of time units, or put text in quotes");
}

}  // namespace

Value parse_toml(const std::shared_ptr<const Source>& source, std::string_view text) {
  try {
    return convert(source, toml::parse(prepare_toml(source, text)));
  } catch (const toml::parse_error& error) {
    throw explain_syntax_error(place_of_region(source, error.source()), error.description());
  }
}

Value parse_toml(const std::shared_ptr<const Source>& source) {
  return parse_toml(source, source->text);
}

}  // namespace episweep::study
