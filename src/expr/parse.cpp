#include "expr/parse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "expr/functions.hpp"
#include "expr/lexer.hpp"
#include "expr/subscript.hpp"
#include "support/calendar.hpp"
#include "support/spelling.hpp"

namespace episweep::expr {
namespace {

Span spanning(Span first, Span last) {
  return {first.offset, last.offset + last.length - first.offset};
}

/// Recursive descent, with one function for each level of precedence, loosest first.
class Parser {
 public:
  Parser(std::string_view text, const Scope& scope)
      : text_(text), scope_(scope), tokens_(tokenize(text)) {}

  Expr whole() {
    const Expr e = disjunction();
    if (peek().kind != Token::Kind::end) reject_next_token();
    return e;
  }

 private:
  const Token& peek() const { return tokens_[next_]; }
  const Token& last() const { return tokens_[next_ - 1]; }

  bool accept(std::string_view text) {
    const bool found = peek().text == text;
    if (found) ++next_;
    return found;
  }

  /// Refuses the constant that the text from `first` to here has folded into, unless it is finite.
  Expr finite(Expr e, Span first) const {
    if (e.is_constant() && !std::isfinite(e.value()) && !names_non_finite_) {
      throw ParseError(spanning(first, last().span), "this is not a finite number",
                       std::isnan(e.value())
                           ? "it comes to NaN; to leave a run out of an output, write nan"
                           : "it comes to infinity");
    }
    return e;
  }

  /// Parses one level further in, within the limit that keeps the stack safe.
  Expr nested(Expr (Parser::*level)()) {
    if (++depth_ > max_nesting) {
      throw ParseError(peek().span,
                       fmt::format("nested more deeply than the limit of {} levels", max_nesting),
                       "move parts of it to [definitions]");
    }
    const Expr e = (this->*level)();
    --depth_;
    return e;
  }

  Expr disjunction() {
    Expr e = conjunction();
    while (accept("or")) e = e || conjunction();
    return e;
  }

  Expr conjunction() {
    Expr e = negation();
    while (accept("and")) e = e && negation();
    return e;
  }

  Expr negation() { return accept("not") ? !nested(&Parser::negation) : comparison(); }

  /// `a < b < c` means `a < b and b < c`.
  Expr comparison() {
    Expr left = sum();
    std::optional<Expr> all;
    while (accept("<") || accept("<=") || accept(">") || accept(">=") || accept("==") ||
           accept("!=")) {
      const std::string_view sign = last().text;
      const Expr right = sum();
      const Expr holds = sign == "<"    ? left < right
                         : sign == "<=" ? left <= right
                         : sign == ">"  ? left > right
                         : sign == ">=" ? left >= right
                         : sign == "==" ? equal(left, right)
                                        : !equal(left, right);
      all = all ? *all && holds : holds;
      left = right;
    }
    return all.value_or(left);
  }

  Expr sum() {
    const Span first = peek().span;
    Expr e = product();
    while (accept("+") || accept("-")) {
      e = finite(last().text == "+" ? e + product() : e - product(), first);
    }
    return e;
  }

  Expr product() {
    const Span first = peek().span;
    Expr e = signed_power();
    while (accept("*") || accept("/")) {
      e = finite(last().text == "*" ? e * signed_power() : e / signed_power(), first);
    }
    return e;
  }

  Expr signed_power() {
    if (accept("-")) return -nested(&Parser::signed_power);
    if (accept("+")) return nested(&Parser::signed_power);
    const Span first = peek().span;
    const Expr base = primary();
    return accept("^") ? finite(pow(base, nested(&Parser::signed_power)), first) : base;
  }

  Expr primary() {
    const Token& token = tokens_[next_++];
    if (token.kind == Token::Kind::number) return number(token);
    if (token.kind == Token::Kind::label && scope_.label)
      return scope_.label(token.label, token.span);
    if (token.text == "[")
      throw ParseError(token.span, "unexpected character '['", "use round brackets");
    if (token.text == "(") {
      const Expr e = nested(&Parser::disjunction);
      close(token);
      return e;
    }
    if (token.kind != Token::Kind::name || token.text == "and" || token.text == "or" ||
        token.text == "not") {
      throw ParseError(token.span,
                       token.kind == Token::Kind::end
                           ? "the expression ends where a value should follow"
                           : fmt::format("expected a value, but found '{}'", token.text),
                       "a number, a name or '(' belongs here");
    }
    if (scope_.is_series && scope_.is_series(token.text))
      return series(token, accept("[") ? subscripts_after(token) : std::vector<Subscript>());
    if (token.text == "sum" && scope_.sum && accept("("))
      return finite(sum_over(token), token.span);
    if (token.text == "date" && scope_.date && peek().text == "(" &&
        tokens_[next_ + 1].kind == Token::Kind::label)
      return date();
    if (token.text == "occurrences" && scope_.call && names_an_event()) return occurrences(token);
    if (token.text == "initial" && scope_.initial && has_name_in_brackets()) {
      const Token& state = tokens_[next_ + 1];
      next_ += 3;
      return scope_.initial(state.text, state.span);
    }
    if (accept("(")) return finite(call(token), token.span);
    if (scope_.element && accept("[")) return element(token);
    if (token.text == "t") return time();
    if (token.text == "pi") return std::numbers::pi;
    const Expr value = scope_.name(token.text, token.span);
    names_non_finite_ |= value.is_constant() && !std::isfinite(value.value());
    return value;
  }

  /// Whether `(NAME)` follows, with a name that could be a state's.
  bool has_name_in_brackets() const {
    return peek().text == "(" && tokens_[next_ + 1].kind == Token::Kind::name &&
           !is_reserved(tokens_[next_ + 1].text) && tokens_[next_ + 2].text == ")";
  }

  /// As arithmetic, 2020-03-23 would be 1994.
  Expr number(const Token& token) const {
    const std::string_view day = text_.substr(token.span.offset, std::size("2020-03-23") - 1);
    if ((day.starts_with("19") || day.starts_with("20")) && parse_iso_date(day)) {
      throw ParseError({token.span.offset, day.size()}, "this date would be read as a subtraction",
                       fmt::format("write date('{}')", day));
    }
    return token.value;
  }

  Expr date() {
    const Token& open = tokens_[next_++];
    const Token& text = tokens_[next_++];
    close(open);
    return scope_.date(text.label, text.span);
  }

  Expr series(const Token& name, const std::vector<Subscript>& subscripts) {
    const Span named = spanning(name.span, last().span);
    const std::string hint = fmt::format("write {}(t)", text_.substr(named.offset, named.length));
    if (!accept("("))
      throw ParseError(named, fmt::format("'{}' is a series, so it needs a time", name.text), hint);
    const Token& open = last();
    const Expr x = nested(&Parser::disjunction);
    if (peek().text == "," && !is_decimal_comma(next_))
      throw ParseError(peek().span, "a series takes one argument", hint);
    close(open);
    return scope_.series(name.text, spanning(name.span, last().span), subscripts, x);
  }

  bool names_an_event() const {
    if (peek().text != "(") return false;
    const Token& name = tokens_[next_ + 1];
    return (name.kind == Token::Kind::label ||
            (name.kind == Token::Kind::name && name.text != "t")) &&
           tokens_[next_ + 2].text == ")";
  }

  /// Events have names of their own, so the argument is a symbol that the scope has not resolved.
  Expr occurrences(const Token& function) {
    const Token& name = tokens_[next_ + 1];
    next_ += 3;
    return scope_.call(
        function.text, function.span,
        {{symbol(name.kind == Token::Kind::label ? name.label : name.text), name.span}});
  }

  Expr element(const Token& name) {
    const std::vector<Subscript> subscripts = subscripts_after(name);
    if (scope_.series && !scope_.is_series && peek().text == "(") return series(name, subscripts);
    return scope_.element(name.text, spanning(name.span, last().span), subscripts);
  }

  std::vector<Subscript> subscripts_after(const Token& name) {
    const Span open = last().span;
    std::vector<Subscript> subscripts;
    try {
      do {
        subscripts.push_back(read_subscript(tokens_, next_));
      } while (accept(","));
      if (peek().kind == Token::Kind::end)
        throw ParseError(open, "this '[' is never closed", "add ']'");
      if (!accept("]")) {
        throw ParseError(peek().span, fmt::format("unexpected '{}' in a subscript", peek().text),
                         "a subscript is an index such as k + 1, a position, or a label in quotes");
      }
    } catch (const ParseError&) {
      if (scope_.element) scope_.element(name.text, name.span, {});  // It may be no array at all.
      throw;
    }
    return subscripts;
  }

  /// Its clauses come last, but their indices must be known first.
  Expr sum_over(const Token& name) {
    constexpr std::size_t clause_length = 4;
    const Token& open = last();
    return scope_.sum(name.span, clauses_ahead(tokens_, next_), [&] {
      Expr body = nested(&Parser::disjunction);
      while (is_clause(tokens_, next_)) {
        next_ += clause_length;
        if (accept("if")) body = select(nested(&Parser::disjunction), body, 0);
      }
      if (peek().text == "," || peek().text == "for") {
        throw ParseError(peek().span, "sum adds up the elements of arrays",
                         "write sum(X), or sum(X[a] for a in age); add numbers with +");
      }
      close(open);
      return body;
    });
  }

  void close(const Token& open) {
    if (accept(")")) return;
    if (peek().kind != Token::Kind::end) reject_next_token();
    throw ParseError(open.span, "this '(' is never closed", "add ')'");
  }

  Expr call(const Token& name) {
    const std::size_t open = next_ - 1;
    if (scope_.sum && !clauses_ahead(tokens_, next_).empty())
      throw ParseError(name.span, fmt::format("'{}' takes no 'for'", name.text),
                       fmt::format("only sum does, as in {}(sum(X[a] for a in age))", name.text));
    std::vector<Argument> arguments;
    std::optional<std::size_t> decimal_comma;
    while (peek().text != ")" || !arguments.empty()) {
      const Span first = peek().span;
      const Expr value = nested(&Parser::disjunction);
      arguments.push_back({value, spanning(first, last().span)});
      if (is_decimal_comma(next_)) decimal_comma = next_;
      if (!accept(",")) break;
    }
    close(tokens_[open]);

    const auto* known = std::ranges::find(functions, name.text, &BuiltinFunction::name);
    if (known == functions.end() && name.text != "mod" && name.text != "ceil") {
      if (scope_.call) return scope_.call(name.text, name.span, arguments);
      throw ParseError(name.span, fmt::format("unknown function '{}'", name.text),
                       did_you_mean(name.text, function_names()));
    }
    const std::size_t wanted = known != functions.end() ? arity(known->op)
                               : name.text == "mod"     ? 2
                                                        : 1;
    if (arguments.size() > wanted && decimal_comma) reject_decimal_comma(*decimal_comma);
    const bool takes_more = name.text == "min" || name.text == "max";
    if (takes_more ? arguments.size() < wanted : arguments.size() != wanted) {
      throw ParseError(spanning(name.span, last().span),
                       fmt::format("'{}' takes {} argument{}, not {}", name.text, wanted,
                                   wanted == 1 ? "" : "s", arguments.size()),
                       fmt::format("write {}({})", name.text,
                                   std::array{"x", "a, b", "condition, a, b"}[wanted - 1]));
    }
    const auto value = [&](std::size_t i) { return i < wanted ? arguments[i].value : Expr(); };
    if (name.text == "mod") return mod(value(0), value(1));
    if (name.text == "ceil") return ceil(value(0));
    if (name.text == "factorial") return factorial(value(0));
    Expr e = make(known->op, value(0), value(1), value(2));
    for (std::size_t i = wanted; i < arguments.size(); ++i)
      e = make(known->op, e, arguments[i].value);
    return e;
  }

  /// Whether the token is a comma with digits directly on both sides.
  bool is_decimal_comma(std::size_t comma) const {
    if (tokens_[comma].text != ",") return false;
    const Token& before = tokens_[comma - 1];
    const Token& after = tokens_[comma + 1];
    return before.kind == Token::Kind::number && after.kind == Token::Kind::number &&
           before.span.offset + before.span.length + 1 == after.span.offset;
  }

  [[noreturn]] void reject_decimal_comma(std::size_t comma) const {
    const Token& before = tokens_[comma - 1];
    const Token& after = tokens_[comma + 1];
    std::string hint = fmt::format("write '{}.{}' with a decimal point", before.text, after.text);
    if (after.text.size() == 3 && before.value != 0) {
      hint += fmt::format(", or '{}{}' if the comma marks thousands", before.text, after.text);
    }
    throw ParseError(spanning(before.span, after.span), "a comma within a number", hint);
  }

  /// Explains the token that stands where an expression should go on or end.
  [[noreturn]] void reject_next_token() const {
    if (is_decimal_comma(next_)) reject_decimal_comma(next_);
    if (peek().kind == Token::Kind::sign && peek().text != "(") {
      throw ParseError(peek().span, fmt::format("unexpected '{}'", peek().text),
                       peek().text == ")"   ? "no '(' is open here"
                       : peek().text == "[" ? "use round brackets"
                                            : "remove it");
    }
    std::string corrected(last().text);
    std::size_t end = next_;
    do {
      corrected += fmt::format(" * {}", tokens_[end++].text);
    } while (tokens_[end - 1].text != "(" && tokens_[end].kind == Token::Kind::name);
    throw ParseError(peek().span, fmt::format("an operator is missing before '{}'", peek().text),
                     fmt::format("to multiply, write '{}'", corrected));
  }

  std::string_view text_;
  const Scope& scope_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  int depth_ = 0;
  bool names_non_finite_ = false;  ///< Then a result that is not finite is no slip.
};

}  // namespace

Expr parse(std::string_view text, const Scope& scope) { return Parser(text, scope).whole(); }

Expr parse(std::string_view text) {
  return parse(text, {.name = [](std::string_view name, Span) { return symbol(name); }});
}

std::vector<std::string> function_names() {
  std::vector<std::string> names{"mod", "ceil"};
  for (const BuiltinFunction& function : functions) names.emplace_back(function.name);
  return names;
}

bool is_reserved(std::string_view name) {
  return std::ranges::count(std::array{"t", "pi", "if", "and", "or", "not"}, name) > 0;
}

}  // namespace episweep::expr
