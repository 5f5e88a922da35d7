// The syntax of `--set KEY=VALUE`. It is TOML, but quotes are optional, since a shell removes them.
#include <fmt/format.h>

#include "study/io/inheritance.hpp"
#include "study/io/text.hpp"
#include "study/limits.hpp"

namespace episweep::study {
namespace {

using SharedSource = std::shared_ptr<const Source>;

std::size_t find_outside_quotes(std::string_view text, char wanted) {
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    // A label in a key's brackets may hold any sign.
    if (quote == 0 && text[at] == '[' && text.find(']', at) != text.npos) at = text.find(']', at);
    if (quote == 0 && text[at] == wanted) return at;
    if (text[at] == quote) {
      quote = 0;
    } else if (quote == 0 && (text[at] == '"' || text[at] == '\'')) {
      quote = text[at];
    }
  }
  return text.npos;
}

/// Only a name's subscripts may have brackets and quotes, as in `I['old'], R`.
bool has_only_bare_words(std::string_view list) {
  for (std::size_t at = 0; (at = list.find_first_of("[\"'", at)) != list.npos;
       at = list.find(']', at)) {
    if (list[at] != '[' || at == 0 || list.find_last_of(", ", at) == at - 1) return false;
  }
  return true;
}

/// A list of words with no quotes, such as `[R0, peak_I]`.
Value bare_list(const SharedSource& source, std::string_view text) {
  Array words;
  for (std::string_view rest = text.substr(1, text.size() - 2); !rest.empty();) {
    const std::size_t comma = find_outside_quotes(rest, ',');
    const std::string_view word = trim(rest.substr(0, comma));
    words.push_back({std::string(word), place_of_part(source, word)});
    rest.remove_prefix(comma == rest.npos ? rest.size() : comma + 1);
  }
  return {std::move(words), place_of_part(source, text)};
}

Value override_value(const SharedSource& source, std::string_view text) {
  const Place place = place_of_part(source, text);
  try {
    const Value document = parse_toml(source, fmt::format("{:{}}={}", "v", place.column - 2, text));
    if (document.as<Table>()->size() == 1) return *document.find("v");
  } catch (const Diagnostic&) {
    if (text.starts_with('[') && text.ends_with(']') &&
        has_only_bare_words(text.substr(1, text.size() - 2))) {
      return bare_list(source, text);
    }
    if (text.find_first_of("[{\"'") == 0) throw;
  }
  return {std::string(text), place};
}

Value nest(const SharedSource& source, std::string_view keys, Value value, int depth) {
  const std::size_t dot = find_outside_quotes(keys, '.');
  std::string_view key = trim(keys.substr(0, dot));
  const Place place = place_of_part(source, key);
  const bool is_quoted = key.find_first_of("\"'") == 0;
  const bool goes_on_after_quotes = is_quoted && key.find(key[0], 1) != key.size() - 1;
  if (key.empty() || goes_on_after_quotes || depth > max_toml_nesting) {
    throw Diagnostic(place, "this is not a dotted key", "write one such as design.samples");
  }
  if (is_quoted) key = key.substr(1, key.size() - 2);
  if (dot != keys.npos) value = nest(source, keys.substr(dot + 1), std::move(value), depth + 1);
  Table table;
  table.push_back({std::string(key), place, std::move(value)});
  return {std::move(table), place};
}

}  // namespace

Value parse_override(const std::string& assignment) {
  const auto source = std::make_shared<const Source>(Source{"--set", decode(assignment), {}, true});
  const std::string_view text = std::string_view(source->text).substr(0, source->text.rfind('\n'));
  const std::size_t equals = find_outside_quotes(text, '=');
  if (equals == 0 || equals == text.npos || trim(text.substr(equals + 1)).empty()) {
    throw Diagnostic(place_of_part(source, text), "an override is KEY=VALUE",
                     "write one such as design.samples=500");
  }
  return nest(source, text.substr(0, equals), override_value(source, trim(text.substr(equals + 1))),
              0);
}

}  // namespace episweep::study
