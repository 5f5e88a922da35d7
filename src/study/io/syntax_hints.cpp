#include "study/io/syntax_hints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "study/io/fields.hpp"
#include "study/io/text.hpp"
#include "study/limits.hpp"

namespace episweep::study {
namespace {

/// The size of the comment or string that `text` begins with, or 0.
std::size_t literal_size(std::string_view text) {
  const char quote = text.front();
  if (quote == '#') return std::min(text.find('\n'), text.size());
  if (quote != '"' && quote != '\'') return 0;
  const std::string closing(text.starts_with(std::string(3, quote)) ? 3 : 1, quote);
  for (std::size_t at = closing.size(); at < text.size(); ++at) {
    if (text[at] == '\n' && closing.size() == 1) return at;
    if (text.substr(at).starts_with(closing)) {
      return closing.size() == 1 ? at + 1
                                 : std::min(text.find_first_not_of(quote, at), text.size());
    }
    if (text[at] == '\\' && quote == '"') ++at;
  }
  return text.size();
}

bool is_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

/// The bare value around byte `at` of a line. A comma between digits does not end it.
std::string_view bare_value_at(std::string_view line, std::size_t at) {
  const auto is_boundary = [&](std::size_t i) {
    if (line[i] == ',') return !(i > 0 && is_digit_at(line, i - 1) && is_digit_at(line, i + 1));
    return std::string_view("=[]{}#").find(line[i]) != std::string_view::npos;
  };
  std::size_t first = at;
  std::size_t last = at;
  while (first > 0 && !is_boundary(first - 1)) --first;
  while (last < line.size() && !is_boundary(last)) ++last;
  return trim(line.substr(first, last - first));
}

/// What is wrong with a bare value, and what to type.
std::pair<std::string, std::string> diagnose_bare_value(std::string_view value) {
  const auto type = [](std::string_view text) { return fmt::format("write {}", text); };
  std::string text(value);
  if (value.find_first_not_of("0123456789+-.,eE") == value.npos) {
    if (value.find(',') != value.npos) {
      const bool grouped = value.find('.') != value.npos || value.find(',') != value.rfind(',');
      const std::string whole = replace_all(value, ",", "");
      std::string hint = type(grouped ? whole : replace_all(value, ",", "."));
      if (!grouped && value.size() - value.find(',') == 4 && value[0] != '0')
        hint += " or " + whole;
      return {"a number takes a decimal point, and no comma", hint};
    }
    if (const std::size_t point = text.find('.'); point != text.npos) {
      if (!is_digit_at(text, point + 1)) text.insert(point + 1, "0");
      if (point == 0 || !is_digit_at(text, point - 1)) text.insert(point, "0");
      if (text != value) return {"a decimal point needs a digit on each side", type(text)};
    }
    if (value.find_first_of("+-", 1) == value.npos || value.find_first_of("eE") != value.npos) {
      return {fmt::format("'{}' is not a finite number in TOML's spelling", value),
              "write numbers such as 12, 0.5 or 1.5e-3, with no leading zeros"};
    }
  }
  if (value == "True" || value == "TRUE") return {"truth values are in lower case", type("true")};
  if (value == "False" || value == "FALSE")
    return {"truth values are in lower case", type("false")};
  if (value.ends_with('%')) return {"a number takes no per cent sign", "write 25% as 0.25"};
  for (const std::string_view curly : {"“", "”", "„", "‘", "’"})
    text = replace_all(text, curly, "");
  return {text == value ? "text and expressions go in quotes" : "quotes must be straight ones",
          type(fmt::format("\"{}\"", text))};
}

std::optional<Diagnostic> find_syntax_hint(const Place& place) {
  const std::string_view line = line_of(place);
  const std::size_t at = offset_of_character(line, place.column - 1);
  const std::size_t equals = line.find('=');
  if (equals == line.npos) return std::nullopt;
  const auto place_of = [&](std::string_view part) { return place_of_part(place.source, part); };
  if (at <= equals) {
    const std::string_view key = trim(line.substr(0, equals));
    if (key.find('"') != key.npos) return std::nullopt;
    if (key.find("->") == key.npos && key.find("→") == key.npos) {
      if (!key.ends_with(']') || key.starts_with('[')) return std::nullopt;
      return Diagnostic(place_of(key), "a key with brackets goes in quotes",
                        fmt::format("write \"{}\"", key));
    }
    const auto [cause, hint] = diagnose_bare_value(key);
    return Diagnostic(place_of(key), "a flow's name goes in straight quotes", hint);
  }
  const std::string_view value = bare_value_at(line, at);
  if (value.empty() || value.find_first_of("\"'") != value.npos) return std::nullopt;
  const std::string_view after = line.substr(value.data() + value.size() - line.data());
  if (trim(after).starts_with('=')) return std::nullopt;
  if (std::count(line.data(), value.data(), '"') % 2 == 1) return std::nullopt;
  // An expression such as min(a, b) runs on past its commas.
  const bool is_whole = trim(line.substr(equals + 1)).data() == value.data();
  const std::string_view rest = trim(line.substr(equals + 1, line.find('#', equals) - equals - 1));
  const auto [cause, hint] = diagnose_bare_value(is_whole ? rest : value);
  return Diagnostic(place_of(is_whole ? rest : value), cause, hint);
}

/// The library's own message garbles a key in quotes, so it is taken from the line.
std::optional<Diagnostic> find_repeated_key(const Place& place) {
  const std::string_view line = line_of(place);
  const std::string_view before = line.substr(0, offset_of_character(line, place.column - 1));
  const std::string_view head = trim(before.substr(0, before.rfind('=')));
  if (head.size() < 2 || (head.back() != '"' && head.back() != '\'')) return std::nullopt;
  const std::size_t open = head.rfind(head.back(), head.size() - 2);
  if (open == head.npos) return std::nullopt;
  const std::string_view key = head.substr(open);
  const std::string_view name = key.substr(1, key.size() - 2);
  if (!flow_ends(name)) {
    return Diagnostic(place_of_part(place.source, key), fmt::format("'{}' is given twice", name),
                      "keep one, or join the two");
  }
  const auto rate_after = [](std::string_view text) {
    text = trim(text.substr(std::min(text.find('='), text.size() - 1) + 1));
    const std::size_t quoted = text.empty() ? 0 : literal_size(text);
    return quoted > 2 ? text.substr(1, quoted - 2) : "...";
  };
  const std::string_view text = place.source->text;
  const std::size_t first = text.substr(0, key.data() - text.data()).rfind(key);
  return Diagnostic(place_of_part(place.source, key),
                    fmt::format("the flow \"{}\" is given twice", name),
                    fmt::format("add the rates in one: {} = \"{} + {}\"", key,
                                first == text.npos ? "..." : rate_after(text.substr(first)),
                                rate_after(line.substr(key.data() - line.data()))));
}

}  // namespace

std::string prepare_toml(const std::shared_ptr<const Source>& source, std::string_view text) {
  std::string plain;
  int brackets = 0;
  int dots = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    if (const std::size_t literal = literal_size(rest)) {
      plain += rest.substr(0, literal);
      at += literal;
    } else if (const std::size_t space = leading_space(rest)) {
      plain += ' ';
      at += space;
    } else if (rest.starts_with("−") || rest.starts_with("–")) {
      plain += '-';
      at += std::string_view("−").size();
    } else {
      const char c = text[at];
      brackets = std::max(0, brackets + (c == '[' || c == '{') - (c == ']' || c == '}'));
      dots = c == '=' || c == ',' || c == '\n' ? 0 : dots + (c == '.');
      if (brackets + dots > max_toml_nesting) {
        throw Diagnostic(
            place_at(source, at, 1),
            fmt::format("the nesting is deeper than the limit of {}", max_toml_nesting));
      }
      plain += text[at++];
    }
  }
  return plain;
}

Diagnostic explain_syntax_error(const Place& place, std::string_view description) {
  if (description.find("redefine existing") != description.npos) {
    if (auto twice = find_repeated_key(place)) return *twice;
    const std::size_t name = description.find('\'');
    const std::size_t end = description.find('\'', name + 1);
    if (end != description.npos) {
      return {place, fmt::format("{} is given twice", description.substr(name, end + 1 - name)),
              "keep one, or join the two"};
    }
  }
  if (auto diagnostic = find_syntax_hint(place)) return *diagnostic;
  const bool is_at_end = place.column > count_characters(line_of(place));
  if (is_at_end && description.starts_with("Error while parsing string")) {
    return {place, "this text has no closing quote",
            R"(add one; text over several lines goes between """ and """)"};
  }
  return {place, replace_all(description, "Error while parsing", "bad TOML in this"),
          "a line is [table] or name = value, with text and expressions in straight quotes"};
}

}  // namespace episweep::study
