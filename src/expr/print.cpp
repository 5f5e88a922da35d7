#include "expr/print.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "expr/functions.hpp"
#include "expr/walk.hpp"
#include "support/assert.hpp"

namespace episweep::expr {
namespace {

/// The precedence of a piece of text, lowest first.
enum Precedence { disjunction, conjunction, negation, comparison, sum, product, sign, power, atom };

struct Text {
  std::string text;
  Precedence precedence = atom;

  std::string within(int context) const { return precedence < context ? "(" + text + ")" : text; }
};

Text spell(Expr node, const std::array<Text, 3>& operands) {
  const auto& [a, b, c] = operands;
  const auto infix = [&](std::string_view spelling, Precedence precedence) {
    const int left = precedence == comparison ? sum : precedence;
    return Text{fmt::format("{} {} {}", operands[0].within(left), spelling,
                            operands[1].within(precedence + 1)),
                precedence};
  };
  const Op op = node.op();
  if (node.is(std::numbers::pi)) return {"pi"};
  if (op == Op::constant) return {fmt::format("{}", node.value()), node.value() < 0 ? sign : atom};
  if (op == Op::symbol) return {node.name()};
  if (op == Op::table) return {node.leaf().name};
  if (op == Op::checked) return c;
  if (op == Op::series && node.operand(0).leaf().piecewise.columns() > 1)
    return {fmt::format("{}[{}]({})", a.text, to_string(node.operand(2) + 1), b.text)};
  if (reads_table(op)) return {fmt::format("{}({})", a.text, b.text)};
  if (op == Op::element)
    return {fmt::format("{}[{}]", a.within(atom), node.operand(1).value() + 1)};
  if (op == Op::neg) return {"-" + a.within(product), std::clamp(a.precedence, product, sign)};
  if (op == Op::logical_not) return {"not " + a.within(negation), negation};
  if (op == Op::add) return infix("+", sum);
  if (op == Op::sub) return infix("-", sum);
  if (op == Op::mul) return infix("*", product);
  if (op == Op::div) return infix("/", product);
  if (op == Op::pow || op == Op::rough_pow) return {a.within(atom) + "^" + b.within(sign), power};
  if (op == Op::incidence) return {fmt::format("incidence({}, {})", a.text, b.text)};
  if ((op == Op::less || op == Op::less_equal) &&
      (node.operand(0).is_constant() || node.operand(1) == time())) {
    return {fmt::format("{} {} {}", b.within(sum), op == Op::less ? ">" : ">=", a.within(sum)),
            comparison};
  }
  if (op == Op::less) return infix("<", comparison);
  if (op == Op::less_equal) return infix("<=", comparison);
  if (op == Op::equal) return infix("==", comparison);
  if (op == Op::logical_and) return infix("and", conjunction);
  if (op == Op::logical_or) return infix("or", disjunction);

  const std::string_view name = function_of(op).name;
  EPISWEEP_ASSERT(!name.empty());
  std::string list = a.text;
  for (int i = 1; i < arity(op); ++i) list += ", " + operands[i].text;
  return {fmt::format("{}({})", name, list)};
}

}  // namespace

std::string to_string(Expr e) { return fold<Text>({e}, spell).front().text; }

}  // namespace episweep::expr
