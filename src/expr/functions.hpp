// The functions of the expression language, for the parser and the printers.
#pragma once

#include "expr/expr.hpp"

namespace episweep::expr {

struct Function {
  std::string_view name;
  Op op;
};

/// `mod` is not here, since it is written out in terms of `floor`.
inline constexpr std::array<Function, 13> functions{{{"if", Op::select},
                                                     {"exp", Op::exp},
                                                     {"log", Op::log},
                                                     {"log10", Op::log10},
                                                     {"sqrt", Op::sqrt},
                                                     {"abs", Op::abs},
                                                     {"min", Op::min},
                                                     {"max", Op::max},
                                                     {"sin", Op::sin},
                                                     {"cos", Op::cos},
                                                     {"tan", Op::tan},
                                                     {"tanh", Op::tanh},
                                                     {"floor", Op::floor}}};

}  // namespace episweep::expr
