#include "expr/print.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "expr/functions.hpp"
#include "expr/walk.hpp"

namespace episweep::expr {
namespace {

/// How tightly a piece of text holds together, loosest first.
enum Binding { disjunction, conjunction, negation, comparison, sum, product, sign, power, atom };

struct Text {
  std::string text;
  Binding binding = atom;

  std::string within(int context) const { return binding < context ? "(" + text + ")" : text; }
};

Text spell(Expr node, const std::array<Text, 3>& operands) {
  const auto& [a, b, c] = operands;
  const auto infix = [&](std::string_view spelling, Binding binding) {
    const int left = binding == comparison ? sum : binding;
    return Text{fmt::format("{} {} {}", operands[0].within(left), spelling,
                            operands[1].within(binding + 1)),
                binding};
  };
  switch (node.op()) {
    case Op::constant:
      if (node.is(std::numbers::pi)) return {"pi"};
      return {fmt::format("{}", node.value()), node.value() < 0 ? sign : atom};
    case Op::symbol: return {node.name()};
    case Op::neg: return {"-" + a.within(product), std::clamp(a.binding, product, sign)};
    case Op::logical_not: return {"not " + a.within(negation), negation};
    case Op::add: return infix("+", sum);
    case Op::sub: return infix("-", sum);
    case Op::mul: return infix("*", product);
    case Op::div: return infix("/", product);
    case Op::pow:
    case Op::rough_pow: return {a.within(atom) + "^" + b.within(sign), power};
    case Op::less: return infix("<", comparison);
    case Op::less_equal: return infix("<=", comparison);
    case Op::equal: return infix("==", comparison);
    case Op::logical_and: return infix("and", conjunction);
    case Op::logical_or: return infix("or", disjunction);
    default: break;
  }
  std::string list = a.text;
  for (int i = 1; i < arity(node.op()); ++i) list += ", " + operands[i].text;
  return {
      fmt::format("{}({})", std::ranges::find(functions, node.op(), &Function::op)->name, list)};
}

}  // namespace

std::string to_string(Expr e) { return fold<Text>({e}, spell).front().text; }

}  // namespace episweep::expr
