#include "expr/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <initializer_list>
#include <optional>

namespace episweep::expr {
namespace {

using Spellings = std::initializer_list<std::pair<std::string_view, std::string_view>>;

// Longer spellings come first.
const Spellings signs = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"+", "+"}, {"-", "-"},
    {"*", "*"},  {"/", "/"},   {"^", "^"},   {"<", "<"},   {">", ">"},   {"(", "("}, {")", ")"},
    {",", ","},  {"[", "["},   {"]", "]"},   {"−", "-"},   {"–", "-"},   {"‐", "-"}, {"‑", "-"},
    {"×", "*"},  {"·", "*"},   {"⋅", "*"},   {"∙", "*"},   {"∗", "*"},   {"÷", "/"}, {"∕", "/"},
    {"≤", "<="}, {"≥", ">="},  {"≠", "!="}};

const Spellings foreign_signs = {{"=", "write '==' to compare"},
                                 {"&", "write 'and'"},
                                 {"|", "write 'or', or abs(x)"},
                                 {"!", "write 'not'"},
                                 {"%", "write mod(a, b), or 0.05 for 5%"},

                                 {"{", "use round brackets"},
                                 {"?", "write if(condition, a, b)"},
                                 {"²", "write '^2'"},
                                 {"³", "write '^3'"},
                                 {"√", "write sqrt(x)"},
                                 {";", "separate arguments with ','"}};

struct Character {
  char32_t code;
  std::size_t length;
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t length = std::countl_one(lead);
  if (length == 0) return {lead, 1};
  if (length == 1 || length > text.size()) return {U'\uFFFD', 1};
  char32_t code = lead & (0x7f >> length);
  for (std::size_t i = 1; i < length; ++i) code = code << 6 | (text[i] & 0x3f);
  return {code, length};
}

bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }

bool is_space(char32_t c) {
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0xa0 || (c >= 0x2000 && c <= 0x200d) ||
         c == 0x202f || c == 0x205f || (c >= 0x2060 && c <= 0x2062) || c == 0x3000 || c == 0xfeff;
}

/// Letters of any script, and subscripts; not Unicode's blocks of punctuation and symbols.
bool is_letter(char32_t c) {
  if (c < 0xc0) return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == U'µ';
  if ((c >= 0x2080 && c <= 0x209c) || (c >= 0x2100 && c <= 0x214f)) return true;
  return c != U'×' && c != U'÷' && (c < 0x2000 || c > 0x303f) && (c < 0xfe00 || c > 0xffff);
}

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const Character next = first_character(text.substr(length));
    if (!is_letter(next.code) && !(length > 0 && is_digit(next.code))) break;
    length += next.length;
  }
  return length;
}

std::size_t skip_digits(std::string_view text, std::size_t from) {
  return std::min(text.find_first_not_of("0123456789", from), text.size());
}

const auto* find_spelling(const Spellings& spellings, std::string_view text) {
  return std::ranges::find_if(spellings, [&](const auto& s) { return text.starts_with(s.first); });
}

Token read_number(std::string_view rest, std::size_t offset) {
  std::size_t end = skip_digits(rest, 0);
  if (rest.substr(end).starts_with('.')) end = skip_digits(rest, end + 1);
  std::string plain(rest.substr(0, end));
  if (end < rest.size() && (rest[end] == 'e' || rest[end] == 'E')) {
    const auto* sign = find_spelling(signs, rest.substr(end + 1));
    const bool is_signed = sign != signs.end() && (sign->second == "-" || sign->second == "+");
    const std::size_t digits = end + 1 + (is_signed ? sign->first.size() : 0);
    if (const std::size_t after = skip_digits(rest, digits); after > digits) {
      plain +=
          fmt::format("e{}{}", is_signed ? sign->second : "", rest.substr(digits, after - digits));
      end = after;
    }
  }
  Token token{Token::Kind::number, rest.substr(0, end), {offset, end}};
  if (plain.front() == '.') {
    throw ParseError(token.span, "a number needs a digit before its decimal point",
                     fmt::format("write '0{}'", plain));
  }
  if (std::from_chars(plain.data(), plain.data() + plain.size(), token.value).ec != std::errc{}) {
    throw ParseError(token.span, fmt::format("the number {} is out of range", plain),
                     "numbers lie between 1e-308 and 1e308 in size");
  }
  return token;
}

std::optional<Token> read_label(std::string_view rest, std::size_t offset) {
  static const Spellings quotes = {{"'", "'"}, {"\"", "\""}, {"‘", "’"}, {"“", "”"}};
  const auto* quote = find_spelling(quotes, rest);
  if (quote == quotes.end()) return std::nullopt;
  const std::size_t start = quote->first.size(), end = rest.find(quote->second, start);
  if (end == rest.npos) return std::nullopt;
  const std::size_t length = end + quote->second.size();
  return Token{Token::Kind::label,
               rest.substr(0, length),
               {offset, length},
               0,
               rest.substr(start, end - start)};
}

Token read_token(std::string_view rest, std::size_t offset) {
  if (const std::optional<Token> label = read_label(rest, offset)) return *label;
  if (is_digit(rest[0]) || (rest[0] == '.' && skip_digits(rest, 1) > 1)) {
    return read_number(rest, offset);
  }
  if (const std::size_t length = name_length(rest)) {
    return {Token::Kind::name, rest.substr(0, length), {offset, length}};
  }
  if (const auto* sign = find_spelling(signs, rest); sign != signs.end()) {
    return {Token::Kind::sign, sign->second, {offset, sign->first.size()}};
  }
  const auto [code, length] = first_character(rest);
  const auto* foreign = find_spelling(foreign_signs, rest);
  throw ParseError({offset, length},
                   code < ' ' || code == U'\uFFFD'
                       ? fmt::format("unexpected character U+{:04X}", static_cast<unsigned>(code))
                       : fmt::format("unexpected character '{}'", rest.substr(0, length)),
                   foreign == foreign_signs.end() ? "" : std::string(foreign->second));
}

}  // namespace

std::vector<Token> tokenize(std::string_view text) {
  std::vector<Token> tokens;
  for (std::size_t offset = 0; offset < text.size();) {
    if (const Character next = first_character(text.substr(offset)); is_space(next.code)) {
      offset += next.length;
    } else {
      offset += tokens.emplace_back(read_token(text.substr(offset), offset)).span.length;
    }
  }
  tokens.push_back({Token::Kind::end, "", {text.size(), 0}});
  return tokens;
}

bool is_name(std::string_view text) { return !text.empty() && name_length(text) == text.size(); }

}  // namespace episweep::expr
