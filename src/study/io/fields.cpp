#include "study/io/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "study/io/dates.hpp"
#include "study/io/text.hpp"

namespace episweep::study {
namespace {

Diagnostic wrong_type(const Value& value, std::string_view expected, const std::string& hint) {
  constexpr std::array found = {"a table",  "a list",        "text",  "a number",
                                "a number", "true or false", "a date"};
  return {value.place,
          fmt::format("expected {}, but this is {}", expected, found[value.data.index()]), hint};
}

double finite(double number, const Value& value) {
  if (std::isfinite(number)) return number;
  throw Diagnostic(value.place, "this is not a finite number", "write a number such as 0.5 or 1e6");
}

}  // namespace

const Table& table_of(const Value& value) {
  if (const auto* table = value.as<Table>()) return *table;
  throw wrong_type(value, "a table",
                   "write { key = value, ... }, or a [heading] in single brackets");
}

const std::string& text_of(const Value& value) {
  const auto* text = value.as<std::string>();
  if (text == nullptr) throw wrong_type(value, "text", "put it in quotes");
  if (text->find('\0') != text->npos) throw Diagnostic(value.place, "text cannot hold a zero byte");
  return *text;
}

bool truth_of(const Value& value) {
  if (const auto* truth = value.as<bool>()) return *truth;
  throw wrong_type(value, "true or false", "write one of them, with no quotes");
}

expr::Expr expression_of(const Value& value, const expr::Scope& scope) {
  if (const auto number = value.as_number()) return finite(*number, value);
  if (const auto date = date_in(value)) return time_of(*date, value);
  const auto* text = value.as<std::string>();
  if (text == nullptr) {
    throw wrong_type(value, "a number or an expression", "write one such as 0.5 or \"1 / 7\"");
  }
  try {
    expr::Scope dated = scope;
    dated.date = [&](std::string_view date, expr::Span span) { return time_of(date, span, value); };
    return expr::parse(*text, dated);
  } catch (const expr::ParseError& error) {
    throw Diagnostic(place_within(value, error.span.offset, error.span.length), error.what(),
                     error.hint);
  }
}

double number_of(const Value& value) {
  if (const auto number = value.as_number()) return finite(*number, value);
  const std::string hint = "write a number, or a constant expression such as \"1 / 7\"";
  const auto refuse = [&](std::string_view name, expr::Span span) -> expr::Expr {
    throw expr::ParseError(span, fmt::format("expected a number, but found the name '{}'", name),
                           hint);
  };
  const expr::Expr e = expression_of(value, {.name = refuse});
  if (!e.is_constant()) throw Diagnostic(value.place, "this cannot depend on the time t", hint);
  return finite(e.value(), value);
}

std::vector<double> numbers_of(const Value& value) {
  const auto* array = value.as<Array>();
  if (array == nullptr) throw wrong_type(value, "a list", "write one such as [0.1, 0.2, 0.5]");
  std::vector<double> numbers(array->size());
  std::ranges::transform(*array, numbers.begin(), number_of);
  return numbers;
}

std::int64_t integer_of(const Value& value, std::int64_t least, std::int64_t most) {
  const double number = number_of(value);
  if (number != std::floor(number)) {
    throw Diagnostic(value.place, "expected a whole number",
                     fmt::format("write {}", std::ceil(number)));
  }
  const auto* exact = value.as<std::int64_t>();
  if (exact != nullptr || std::abs(number) < 0x1p63) {
    const std::int64_t whole = exact != nullptr ? *exact : static_cast<std::int64_t>(number);
    if (whole >= least && whole <= most) return whole;
  }
  throw Diagnostic(value.place,
                   number < static_cast<double>(least)
                       ? fmt::format("this must be at least {}", least)
                       : fmt::format("this is more than the limit of {}", most),
                   fmt::format("write a number from {} to {}", least, most));
}

int choice_of(const Value& value, const std::vector<std::string>& choices, std::string_view what) {
  const std::string& word = text_of(value);
  const auto found = std::ranges::find(choices, word);
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  throw Diagnostic(place_within(value, 0, word.size()), fmt::format("unknown {} '{}'", what, word),
                   suggest(word, choices, "choices"));
}

std::vector<const Value*> words_of(const Value& value) {
  if (value.as<std::string>()) return {&value};
  const auto* array = value.as<Array>();
  if (array == nullptr)
    throw wrong_type(value, "a list of names", R"(write one such as ["E", "I"])");
  std::vector<const Value*> words;
  std::unordered_set<std::string_view> seen;
  for (const Value& word : *array) {
    if (!seen.insert(text_of(word)).second) {
      throw Diagnostic(word.place, fmt::format("'{}' is listed twice", text_of(word)),
                       "remove one");
    }
    words.push_back(&word);
  }
  return words;
}

std::optional<std::pair<std::string_view, std::string_view>> flow_ends(std::string_view key) {
  for (const std::string_view arrow : {"-->", "->", "→", "⟶", "−>", "–>"}) {
    if (const std::size_t at = key.find(arrow); at != key.npos) {
      return std::pair(trim(key.substr(0, at)), trim(key.substr(at + arrow.size())));
    }
  }
  return std::nullopt;
}

void check_keys(const Value& table, const std::vector<std::string>& known, std::string_view where,
                Diagnostics& diagnostics) {
  for (const Entry& entry : table_of(table)) {
    if (std::ranges::find(known, entry.key) != known.end()) continue;
    diagnostics.error({entry.place, fmt::format("unknown key '{}' {}", entry.key, where),
                       suggest(entry.key, known, "keys")});
  }
}

const Value& required(const Value& table, std::string_view key, std::string_view example) {
  if (const Value* value = table.find(key)) return *value;
  throw Diagnostic(table.place, fmt::format("'{}' is missing", key),
                   fmt::format("add {} = {}", key, example));
}

}  // namespace episweep::study
