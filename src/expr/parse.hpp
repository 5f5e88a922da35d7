// The expression language of study files.
#pragma once

#include <optional>
#include <stdexcept>

#include "expr/expr.hpp"

namespace episweep::expr {

inline constexpr int max_nesting = 200;

/// A piece of the parsed text, in bytes.
struct Span {
  std::size_t offset = 0;
  std::size_t length = 0;
};

struct ParseError : std::runtime_error {
  ParseError(Span where, const std::string& message, std::string advice = {})
      : std::runtime_error(message), span(where), hint(std::move(advice)) {}
  Span span;
  std::string hint;  ///< What to type instead; may be empty.
};

struct Argument {
  Expr value;
  Span span;
};

/// What stands in brackets for one dimension: `a`, `k + 1`, `2` or `'adult'`.
struct Subscript {
  enum class Kind { name, position, label };
  Kind kind;
  std::string_view text;  ///< The name or the label.
  int number = 0;         ///< The position, or what is added to the name.
  Span span;
  std::string_view dimension;  ///< In a key, as in `a in age`.
};

/// `for index in dimension`.
struct Clause {
  std::string_view index, dimension;
  Span span;
};

/// Gives meaning to what the language itself does not know. Each may throw `ParseError`.
struct Scope {
  /// Any name but `t` and `pi`.
  std::function<Expr(std::string_view name, Span span)> name;
  /// Any function that is not one of `function_names()`. If unset, there is no other.
  std::function<Expr(std::string_view name, Span span, const std::vector<Argument>& arguments)>
      call;
  /// These three are for strata, and are set together or not at all. `sum` must call `body` once.
  std::function<Expr(std::string_view name, Span span, const std::vector<Subscript>&)> element;
  std::function<Expr(Span span, const std::vector<Clause>&, const std::function<Expr()>& body)> sum;
  std::function<Expr(std::string_view label, Span span)> label;
  /// `mobility(x)` or `mobility[age](x)`. Without `is_series`, only the latter is taken for one.
  std::function<Expr(std::string_view name, Span span, const std::vector<Subscript>&,
                     const Expr& x)>
      series;
  std::function<bool(std::string_view name)> is_series;
  /// The time of `date('2020-03-23')`.
  std::function<Expr(std::string_view text, Span span)> date;
  /// `initial(name)`. If unset, that is a call like any other.
  std::function<Expr(std::string_view name, Span span)> initial;
};

/// Parses UTF-8 text, which may hold the signs and spaces that come with pasting from a paper.
Expr parse(std::string_view text, const Scope& scope);
/// Parses with every name as a symbol.
Expr parse(std::string_view text);

/// `text` as one subscript, if it is one. The result points into `text`.
std::optional<Subscript> parse_subscript(std::string_view text);

std::vector<std::string> function_names();
/// Whether `text` is spelled like a name. It may still be reserved.
bool is_name(std::string_view text);
/// Whether the language keeps this name for itself: `t`, `pi`, `if`, `and`, `or` and `not`.
bool is_reserved(std::string_view name);

}  // namespace episweep::expr
