#include "expr/subscript.hpp"

#include <cmath>

namespace episweep::expr {
namespace {

ParseError not_a_subscript(const Token& token) {
  return {token.span, "a subscript is an index, a position or a label",
          "write one such as a, k + 1, 2 or 'adult'"};
}

int whole_number(const Token& token) {
  constexpr double beyond_any_dimension = 1e9;
  if (token.kind != Token::Kind::number || token.value != std::floor(token.value))
    throw not_a_subscript(token);
  return static_cast<int>(std::min(token.value, beyond_any_dimension));
}

}  // namespace

Subscript read_subscript(const std::vector<Token>& tokens, std::size_t& next) {
  using enum Subscript::Kind;
  const Token& token = tokens[next++];
  if (token.kind == Token::Kind::label) return {label, token.label, 0, token.span};
  if (token.kind != Token::Kind::name)
    return {position, token.text, whole_number(token), token.span};
  Subscript subscript{name, token.text, 0, token.span};
  const std::string_view sign = tokens[next].text;
  if (sign == "+" || sign == "-") {
    subscript.number = (sign == "+" ? 1 : -1) * whole_number(tokens[next + 1]);
  } else if (sign == "in" && tokens[next + 1].kind == Token::Kind::name) {
    subscript.dimension = tokens[next + 1].text;
  } else {
    return subscript;
  }
  const Span last = tokens[next + 1].span;
  subscript.span.length = last.offset + last.length - token.span.offset;
  next += 2;
  return subscript;
}

bool is_clause(const std::vector<Token>& tokens, std::size_t place) {
  return place + 3 < tokens.size() && tokens[place].text == "for" &&
         tokens[place + 1].kind == Token::Kind::name && tokens[place + 2].text == "in" &&
         tokens[place + 3].kind == Token::Kind::name;
}

std::vector<Clause> clauses_ahead(const std::vector<Token>& tokens, std::size_t first) {
  std::vector<Clause> clauses;
  int depth = 0;
  for (std::size_t place = first; place < tokens.size() && depth >= 0; ++place) {
    depth += (tokens[place].text == "(") - (tokens[place].text == ")");
    if (depth != 0 || !is_clause(tokens, place)) continue;
    if (tokens[place + 4].text == ",")
      throw ParseError(tokens[place + 4].span, "unexpected ',' after a clause",
                       "give each index its own 'for', as in for a in age for k in stage");
    const Span start = tokens[place + 1].span, last = tokens[place + 3].span;
    clauses.push_back({tokens[place + 1].text,
                       tokens[place + 3].text,
                       {start.offset, last.offset + last.length - start.offset}});
  }
  return clauses;
}

std::optional<Subscript> parse_subscript(std::string_view text) try {
  const std::vector<Token> tokens = tokenize(text);
  std::size_t next = 0;
  const Subscript subscript = read_subscript(tokens, next);
  return tokens[next].kind == Token::Kind::end ? std::optional(subscript) : std::nullopt;
} catch (const ParseError&) {
  return std::nullopt;
}

}  // namespace episweep::expr
