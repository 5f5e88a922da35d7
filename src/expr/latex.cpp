#include "expr/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "expr/functions.hpp"
#include "expr/walk.hpp"
#include "support/assert.hpp"
#include "support/latex.hpp"

namespace episweep::expr {
namespace {

/// The precedence of a piece, lowest first.
enum class Level { logic, relation, sum, product, power, atom };

struct Piece {
  std::string text;
  Level level = Level::atom;

  std::string within(Level context) const {
    return level < context ? fmt::format("\\left({}\\right)", text) : text;
  }
};

/// A fraction bar makes a piece of a product, so only a digit needs a sign before it.
Piece latex_product(const Piece& a, const Piece& b) {
  const std::string right = b.within(Level::product);
  const bool needs_dot =
      std::isdigit(static_cast<unsigned char>(right.front())) || right.starts_with("\\frac");
  return {a.within(Level::product) + (needs_dot ? " \\cdot " : "\\,") + right, Level::product};
}

Piece latex_constant(double value) {
  if (value == std::numbers::pi) return {"\\pi"};
  const std::string digits = fmt::format("{}", value);
  const bool has_power = digits.find('e') != digits.npos;
  return {latex_number(digits), value < 0 ? Level::sum : has_power ? Level::product : Level::atom};
}

std::string latex_function(Op op) {
  const std::string_view name = op == Op::incidence ? "incidence" : function_of(op).name;
  EPISWEEP_ASSERT(!name.empty());
  constexpr std::array with_command{"exp", "log", "min", "max", "sin", "cos", "tan", "tanh"};
  return std::ranges::count(with_command, name) > 0 ? fmt::format("\\{}", name)
                                                    : fmt::format("\\operatorname{{{}}}", name);
}

Piece typeset(Expr node, const std::array<Piece, 3>& operands) {
  const auto& [a, b, c] = operands;
  const auto infix = [&](std::string_view sign, Level left, Level right, Level level) {
    return Piece{fmt::format("{} {} {}", operands[0].within(left), sign, operands[1].within(right)),
                 level};
  };
  const auto relation = [&](std::string_view sign) {
    return infix(sign, Level::sum, Level::sum, Level::relation);
  };
  const Op op = node.op();
  if (op == Op::constant) return latex_constant(node.value());
  if (op == Op::symbol) return {latex_name(node.name())};
  if (op == Op::table) return {latex_name(node.leaf().name)};
  if (op == Op::checked) return c;
  if (reads_table(op)) return {fmt::format("{}\\left({}\\right)", a.text, b.text), Level::power};
  if (op == Op::neg) return {"-" + a.within(Level::product), Level::sum};
  if (op == Op::add) return infix("+", Level::sum, Level::product, Level::sum);
  if (op == Op::sub) return infix("-", Level::sum, Level::product, Level::sum);
  if (op == Op::mul) return latex_product(a, b);
  if (op == Op::div) return {fmt::format("\\frac{{{}}}{{{}}}", a.text, b.text), Level::product};
  if (op == Op::pow || op == Op::rough_pow)
    return {fmt::format("{}^{{{}}}", a.within(Level::atom), b.text), Level::power};
  if (op == Op::sqrt) return {fmt::format("\\sqrt{{{}}}", a.text), Level::power};
  if (op == Op::abs) return {fmt::format("\\left|{}\\right|", a.text)};
  if (op == Op::floor) return {fmt::format("\\left\\lfloor {}\\right\\rfloor", a.text)};
  if (op == Op::log10) return {fmt::format("\\log_{{10}}\\left({}\\right)", a.text), Level::power};
  if (op == Op::less) return relation("<");
  if (op == Op::less_equal) return relation("\\le");
  if (op == Op::equal) return relation("=");
  if (op == Op::logical_not) return {"\\lnot " + a.within(Level::atom), Level::relation};
  if (op == Op::logical_and) return infix("\\land", Level::relation, Level::relation, Level::logic);
  if (op == Op::logical_or) return infix("\\lor", Level::relation, Level::relation, Level::logic);
  if (op == Op::select) {
    return {fmt::format(
                R"(\begin{{cases}} {} & \text{{if }} {} \\ {} & \text{{otherwise}} \end{{cases}})",
                b.text, a.text, c.text),
            Level::logic};
  }
  return {fmt::format("{}\\left({}{}{}\\right)", latex_function(op), a.text,
                      arity(op) > 1 ? ", " : "", b.text),
          Level::power};
}

}  // namespace

std::string to_latex(Expr e) { return fold<Piece>({e}, typeset).front().text; }

}  // namespace episweep::expr
