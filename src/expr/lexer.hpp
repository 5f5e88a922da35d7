#pragma once

#include "expr/parse.hpp"

namespace episweep::expr {

struct Token {
  enum class Kind { number, name, label, sign, end };
  Kind kind;
  std::string_view text;  ///< For a sign, its plain spelling: `*` for `×`, `^` for `**`.
  Span span;
  double value = 0;
  std::string_view label;  ///< Without its quotes.
};

/// The tokens of `text`, closed by one of the kind `end`.
std::vector<Token> tokenize(std::string_view text);

}  // namespace episweep::expr
