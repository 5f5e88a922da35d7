#include "expr/latex.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "expr/functions.hpp"
#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

struct GreekLetter {
  std::string_view name;
  std::string_view letter;
};

// clang-format off
constexpr std::array<GreekLetter, 36> greek_letters{{
    {"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"delta", "δ"}, {"epsilon", "ε"}, {"zeta", "ζ"},
    {"eta", "η"}, {"theta", "θ"}, {"iota", "ι"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},
    {"mu", "\u00B5"}, {"nu", "ν"}, {"xi", "ξ"}, {"pi", "π"}, {"rho", "ρ"}, {"sigma", "σ"},
    {"tau", "τ"}, {"upsilon", "υ"}, {"phi", "ϕ"}, {"varphi", "φ"}, {"chi", "χ"}, {"psi", "ψ"},
    {"omega", "ω"}, {"Gamma", "Γ"}, {"Delta", "Δ"}, {"Theta", "Θ"}, {"Lambda", "Λ"}, {"Xi", "Ξ"},
    {"Pi", "Π"}, {"Sigma", "Σ"}, {"Upsilon", "Υ"}, {"Phi", "Φ"}, {"Psi", "Ψ"}, {"Omega", "Ω"}}};
// clang-format on

/// One part of a name. A word of several letters is set in `font`.
std::string latex_word(std::string_view word, std::string_view font) {
  for (const auto& [name, letter] : greek_letters) {
    if (word == name || word == letter) return fmt::format("\\{}", name);
  }
  if (word.size() <= 1 || word.find_first_not_of("0123456789") == word.npos)
    return std::string(word);
  std::string text(word);
  for (const auto& [name, letter] : greek_letters) {
    for (std::size_t at; (at = text.find(letter)) != text.npos;) {
      text.replace(at, letter.size(), fmt::format("{{\\{}}}", name));
    }
  }
  return fmt::format("\\{}{{{}}}", font, text);
}

/// How tightly a piece holds together, loosest first.
enum class Hold { logic, relation, sum, product, power, atom };

struct Piece {
  std::string text;
  Hold hold = Hold::atom;

  std::string within(Hold context) const {
    return hold < context ? fmt::format("\\left({}\\right)", text) : text;
  }
};

/// A fraction bar makes a piece of a product, so only a digit needs a sign before it.
Piece latex_product(const Piece& a, const Piece& b) {
  const std::string right = b.within(Hold::product);
  const bool needs_dot =
      std::isdigit(static_cast<unsigned char>(right.front())) || right.starts_with("\\frac");
  return {a.within(Hold::product) + (needs_dot ? " \\cdot " : "\\,") + right, Hold::product};
}

Piece typeset(Expr node, const std::array<Piece, 3>& operands) {
  const auto& [a, b, c] = operands;
  const auto infix = [&](std::string_view sign, Hold left, Hold right, Hold hold) {
    return Piece{fmt::format("{} {} {}", operands[0].within(left), sign, operands[1].within(right)),
                 hold};
  };
  const auto relation = [&](std::string_view sign) {
    return infix(sign, Hold::sum, Hold::sum, Hold::relation);
  };
  switch (node.op()) {
    case Op::constant: {
      if (node.is(std::numbers::pi)) return {"\\pi"};
      const std::string digits = fmt::format("{}", node.value());
      const bool has_power = digits.find('e') != digits.npos;
      return {latex_number(digits), node.value() < 0 ? Hold::sum
                                    : has_power      ? Hold::product
                                                     : Hold::atom};
    }
    case Op::symbol: return {latex_name(node.name())};
    case Op::neg: return {"-" + a.within(Hold::product), Hold::sum};
    case Op::add: return infix("+", Hold::sum, Hold::product, Hold::sum);
    case Op::sub: return infix("-", Hold::sum, Hold::product, Hold::sum);
    case Op::mul: return latex_product(a, b);
    case Op::div: return {fmt::format("\\frac{{{}}}{{{}}}", a.text, b.text), Hold::product};
    case Op::pow:
    case Op::rough_pow:
      return {fmt::format("{}^{{{}}}", a.within(Hold::atom), b.text), Hold::power};
    case Op::sqrt: return {fmt::format("\\sqrt{{{}}}", a.text), Hold::power};
    case Op::abs: return {fmt::format("\\left|{}\\right|", a.text)};
    case Op::floor: return {fmt::format("\\left\\lfloor {}\\right\\rfloor", a.text)};
    case Op::log10: return {fmt::format("\\log_{{10}}\\left({}\\right)", a.text), Hold::power};
    case Op::less: return relation("<");
    case Op::less_equal: return relation("\\le");
    case Op::equal: return relation("=");
    case Op::logical_not: return {"\\lnot " + a.within(Hold::atom), Hold::relation};
    case Op::logical_and: return infix("\\land", Hold::relation, Hold::relation, Hold::logic);
    case Op::logical_or: return infix("\\lor", Hold::relation, Hold::relation, Hold::logic);
    case Op::select:
      return {
          fmt::format(
              R"(\begin{{cases}} {} & \text{{if }} {} \\ {} & \text{{otherwise}} \end{{cases}})",
              b.text, a.text, c.text),
          Hold::logic};
    default: break;
  }
  return {fmt::format("\\{}\\left({}{}{}\\right)",
                      std::ranges::find(functions, node.op(), &Function::op)->name, a.text,
                      b.text.empty() ? "" : ", ", b.text),
          Hold::power};
}

}  // namespace

std::string latex_name(std::string_view name) {
  if (name.ends_with("(0)")) return latex_name(name.substr(0, name.size() - 3)) + "(0)";
  std::string_view stem = name.substr(0, name.find('_'));
  stem = stem.substr(0, stem.find_last_not_of("0123456789") + 1);
  std::string subscript;
  for (std::string_view rest = name.substr(stem.size()); !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find('_'));
    if (!word.empty()) subscript += (subscript.empty() ? "" : ",") + latex_word(word, "mathrm");
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
  }
  const std::string base = stem.empty() ? "\\_" : latex_word(stem, "mathit");
  return subscript.empty() ? base + (name.ends_with('_') ? "\\_" : "")
                           : fmt::format("{}_{{{}}}", base, subscript);
}

std::string latex_number(std::string_view digits) {
  const std::size_t e = digits.find('e');
  if (e == digits.npos) return std::string(digits);
  return fmt::format("{} \\times 10^{{{}}}", digits.substr(0, e),
                     std::stoi(std::string(digits.substr(e + 1))));
}

std::string to_latex(Expr e) { return fold<Piece>({e}, typeset).front().text; }

}  // namespace episweep::expr
