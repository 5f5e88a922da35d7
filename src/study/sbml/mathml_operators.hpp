// The functions of one argument that MathML and the expression language share.
#pragma once

#include <sbml/math/ASTNodeType.h>

#include "expr/expr.hpp"
#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

inline constexpr std::array<std::pair<expr::Op, ASTNodeType_t>, 17> unary_operators{{
    {expr::Op::logical_not, AST_LOGICAL_NOT},
    {expr::Op::abs, AST_FUNCTION_ABS},
    {expr::Op::floor, AST_FUNCTION_FLOOR},
    {expr::Op::exp, AST_FUNCTION_EXP},
    {expr::Op::log, AST_FUNCTION_LN},
    {expr::Op::sin, AST_FUNCTION_SIN},
    {expr::Op::cos, AST_FUNCTION_COS},
    {expr::Op::tan, AST_FUNCTION_TAN},
    {expr::Op::asin, AST_FUNCTION_ARCSIN},
    {expr::Op::acos, AST_FUNCTION_ARCCOS},
    {expr::Op::atan, AST_FUNCTION_ARCTAN},
    {expr::Op::sinh, AST_FUNCTION_SINH},
    {expr::Op::cosh, AST_FUNCTION_COSH},
    {expr::Op::tanh, AST_FUNCTION_TANH},
    {expr::Op::asinh, AST_FUNCTION_ARCSINH},
    {expr::Op::acosh, AST_FUNCTION_ARCCOSH},
    {expr::Op::atanh, AST_FUNCTION_ARCTANH},
}};

}  // namespace episweep::study::sbml
