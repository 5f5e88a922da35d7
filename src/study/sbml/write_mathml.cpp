#include "study/sbml/write_mathml.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "study/sbml/mathml_operators.hpp"
#include "support/assert.hpp"

namespace episweep::study::sbml {
namespace {

using expr::Expr;
using expr::Op;
using Tree = std::unique_ptr<ASTNode>;

template <class... Children>
Tree tree(ASTNodeType_t type, Children... children) {
  Tree node = std::make_unique<ASTNode>(type);
  (node->addChild(children.release()), ...);
  return node;
}

Tree leaf_in_mathml(const Expr& e) {
  if (e.is(std::numbers::pi)) return tree(AST_CONSTANT_PI);
  Tree node = tree(e == expr::time() ? AST_NAME_TIME : e.is_symbol() ? AST_NAME : AST_REAL);
  if (e.is_symbol()) {
    node->setName(e == expr::time() ? "time" : e.name().c_str());
  } else {
    node->setValue(e.value());
  }
  return node;
}

ASTNodeType_t operator_type(Op op) {
  static const auto types = [] {
    std::map<Op, ASTNodeType_t> all{{Op::neg, AST_MINUS},
                                    {Op::add, AST_PLUS},
                                    {Op::sub, AST_MINUS},
                                    {Op::mul, AST_TIMES},
                                    {Op::div, AST_DIVIDE},
                                    {Op::pow, AST_FUNCTION_POWER},
                                    {Op::min, AST_FUNCTION_MIN},
                                    {Op::max, AST_FUNCTION_MAX},
                                    {Op::less, AST_RELATIONAL_LT},
                                    {Op::less_equal, AST_RELATIONAL_LEQ},
                                    {Op::equal, AST_RELATIONAL_EQ},
                                    {Op::logical_and, AST_LOGICAL_AND},
                                    {Op::logical_or, AST_LOGICAL_OR},
                                    {Op::factorial, AST_FUNCTION_FACTORIAL}};
    all.insert(unary_operators.begin(), unary_operators.end());
    return all;
  }();
  EPISWEEP_ASSERT(types.contains(op));
  return types.at(op);
}

Tree operation_in_mathml(const Expr& e) {
  const auto& [a, b, c] = e.node()->operands;
  const Op op = e.op();
  if (op == Op::sqrt) return tree(AST_FUNCTION_ROOT, leaf_in_mathml(2), number_in_mathml(a));
  if (op == Op::log10) return tree(AST_FUNCTION_LOG, leaf_in_mathml(10), number_in_mathml(a));
  if (op == Op::select)
    return tree(AST_FUNCTION_PIECEWISE, number_in_mathml(b), condition_in_mathml(a),
                number_in_mathml(c));
  const bool takes_conditions =
      op == Op::logical_not || op == Op::logical_and || op == Op::logical_or;
  Tree node = tree(operator_type(op));
  for (const Expr& operand : e.operands())
    node->addChild((takes_conditions ? condition_in_mathml : number_in_mathml)(operand).release());
  return node;
}

}  // namespace

std::unique_ptr<ASTNode> number_in_mathml(const Expr& e) {
  if (arity(e.op()) == 0) return leaf_in_mathml(e);
  return operation_in_mathml(is_logical(e.op()) ? select(e, 1, 0) : e);
}

std::unique_ptr<ASTNode> condition_in_mathml(const Expr& e) {
  if (e.is_constant()) return tree(e.is(0) ? AST_CONSTANT_FALSE : AST_CONSTANT_TRUE);
  return operation_in_mathml(is_logical(e.op()) ? e : !equal(e, 0));
}

}  // namespace episweep::study::sbml
