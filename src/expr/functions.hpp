// The functions of the expression language: their names, and what the solver must know of them.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "expr/expr.hpp"

namespace episweep::expr {

struct BuiltinFunction {
  std::string_view name;
  Op op;
  /// As a function of time it never comes to rest, so a model with it has no equilibrium.
  bool never_settles = false;
  /// It can turn a smooth argument into a narrow pulse or a steep edge, which steps must not skip.
  bool is_steep = false;
  /// It is undefined for some arguments, which a step may reach just past a switch.
  bool is_partial = false;
};

/// `mod` and `ceil` are not here, since they are written out in terms of `floor`.
inline constexpr std::array functions{
    BuiltinFunction{"if", Op::select},
    BuiltinFunction{.name = "exp", .op = Op::exp, .is_steep = true},
    BuiltinFunction{.name = "log", .op = Op::log, .is_partial = true},
    BuiltinFunction{.name = "log10", .op = Op::log10, .is_partial = true},
    BuiltinFunction{.name = "sqrt", .op = Op::sqrt, .is_partial = true},
    BuiltinFunction{"abs", Op::abs},
    BuiltinFunction{"min", Op::min},
    BuiltinFunction{"max", Op::max},
    BuiltinFunction{.name = "sin", .op = Op::sin, .never_settles = true},
    BuiltinFunction{.name = "cos", .op = Op::cos, .never_settles = true},
    BuiltinFunction{.name = "tan", .op = Op::tan, .never_settles = true},
    BuiltinFunction{.name = "tanh", .op = Op::tanh, .is_steep = true},
    BuiltinFunction{.name = "asin", .op = Op::asin, .is_partial = true},
    BuiltinFunction{.name = "acos", .op = Op::acos, .is_partial = true},
    BuiltinFunction{.name = "atan", .op = Op::atan, .is_steep = true},
    BuiltinFunction{"sinh", Op::sinh},
    BuiltinFunction{.name = "cosh", .op = Op::cosh, .is_steep = true},
    BuiltinFunction{"asinh", Op::asinh},
    BuiltinFunction{.name = "acosh", .op = Op::acosh, .is_partial = true},
    BuiltinFunction{.name = "atanh", .op = Op::atanh, .is_partial = true},
    BuiltinFunction{"factorial", Op::factorial},
    BuiltinFunction{.name = "floor", .op = Op::floor, .never_settles = true},
};

/// For an operator, such as `+`, it has no name and none of the properties.
constexpr BuiltinFunction function_of(Op op) {
  const auto* found = std::ranges::find(functions, op, &BuiltinFunction::op);
  return found == functions.end() ? BuiltinFunction{"", op} : *found;
}

}  // namespace episweep::expr
