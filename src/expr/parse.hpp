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

/// Gives meaning to what the language itself does not know. Both may throw `ParseError`.
struct Scope {
  /// Any name but `t` and `pi`.
  std::function<Expr(std::string_view name, Span span)> name;
  /// Any function that is not one of `function_names()`. If unset, there is no other.
  std::function<Expr(std::string_view name, Span span, const std::vector<Argument>& arguments)>
      call;
};

/// Parses UTF-8 text, which may hold the signs and spaces that come with pasting from a paper.
Expr parse(std::string_view text, const Scope& scope);
/// Parses with every name as a symbol.
Expr parse(std::string_view text);

std::vector<std::string> function_names();
/// Whether `text` is spelled like a name. It may still be reserved.
bool is_name(std::string_view text);
/// Whether the language keeps this name for itself: `t`, `pi`, `if`, `and`, `or` and `not`.
bool is_reserved(std::string_view name);

}  // namespace episweep::expr
