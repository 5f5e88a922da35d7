#include "study/sbml/read_mathml.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <numbers>

#include "study/sbml/limits.hpp"
#include "study/sbml/mathml_operators.hpp"

namespace episweep::study::sbml {
namespace {

using expr::Op;
using expr::Vector;

/// The value that SBML Level 3 fixes, which is older than that of the SI.
constexpr double avogadro = 6.02214179e23;

Expr towards_zero(Expr e) { return select(e < 0, ceil(e), floor(e)); }

struct Operator {
  int fewest, most;  ///< Operands.
  std::function<Expr(const Vector&)> apply;
};

constexpr int any_number = max_formula_elements;

Operator constant(double value) {
  return {0, 0, [=](const Vector&) { return Expr(value); }};
}
Operator unary(const std::function<Expr(Expr)>& f) {
  return {1, 1, [=](const Vector& x) { return f(x[0]); }};
}
Operator binary(const std::function<Expr(Expr, Expr)>& f) {
  return {2, 2, [=](const Vector& x) { return f(x[0], x[1]); }};
}

/// With no `identity`, it needs an operand.
Operator folding(std::optional<double> identity, const std::function<Expr(Expr, Expr)>& f) {
  return {identity ? 0 : 1, any_number, [=](const Vector& x) {
            Expr result = identity ? Expr(*identity) : x[0];
            for (std::size_t i = identity ? 0 : 1; i < x.size(); ++i) result = f(result, x[i]);
            return result;
          }};
}

/// A relation holds between each operand and the next.
Operator chaining(const std::function<Expr(Expr, Expr)>& holds) {
  return {0, any_number, [=](const Vector& x) {
            Expr all = 1;
            for (std::size_t i = 1; i < x.size(); ++i) all = all && holds(x[i - 1], x[i]);
            return all;
          }};
}

/// Pairs of a value and its condition, and then perhaps a value for all other cases.
Expr piecewise(const Vector& x) {
  Expr result = x.size() % 2 == 1 ? x.back() : Expr(NAN);
  for (std::size_t i = x.size() / 2; i-- > 0;) result = select(x[2 * i + 1], x[2 * i], result);
  return result;
}

Expr logarithm(const Vector& x) {
  return x.size() == 1 || x[0].is(10) ? make(Op::log10, x.back()) : log(x[1]) / log(x[0]);
}

Expr root(const Vector& x) {
  return x.size() == 1 || x[0].is(2) ? sqrt(x.back()) : pow(x[1], 1 / x[0]);
}

std::map<ASTNodeType_t, Operator> make_operators() {
  const auto of = [](Op op) { return [op](Expr a, Expr b) { return make(op, a, b); }; };
  const auto one_over = [](Op op) { return unary([op](Expr a) { return 1 / make(op, a); }); };
  const auto of_reciprocal = [](Op op) { return unary([op](Expr a) { return make(op, 1 / a); }); };
  std::map<ASTNodeType_t, Operator> operators{
      {AST_CONSTANT_E, constant(std::numbers::e)},
      {AST_CONSTANT_PI, constant(std::numbers::pi)},
      {AST_CONSTANT_TRUE, constant(1)},
      {AST_CONSTANT_FALSE, constant(0)},
      {AST_NAME_AVOGADRO, constant(avogadro)},
      {AST_PLUS, folding(0, of(Op::add))},
      {AST_TIMES, folding(1, of(Op::mul))},
      {AST_MINUS, {1, 2, [](const Vector& x) { return x.size() == 1 ? -x[0] : x[0] - x[1]; }}},
      {AST_DIVIDE, binary(of(Op::div))},
      {AST_POWER, binary(of(Op::pow))},
      {AST_FUNCTION_POWER, binary(of(Op::pow))},
      {AST_FUNCTION_ROOT, {1, 2, root}},
      {AST_FUNCTION_LOG, {1, 2, logarithm}},
      {AST_FUNCTION_CEILING, unary(expr::ceil)},
      {AST_FUNCTION_FACTORIAL, unary(expr::factorial)},
      {AST_FUNCTION_MIN, folding({}, of(Op::min))},
      {AST_FUNCTION_MAX, folding({}, of(Op::max))},
      {AST_FUNCTION_QUOTIENT, binary([](Expr a, Expr b) { return towards_zero(a / b); })},
      {AST_FUNCTION_REM, binary([](Expr a, Expr b) { return a - b * towards_zero(a / b); })},
      {AST_FUNCTION_PIECEWISE, {0, any_number, piecewise}},
      {AST_FUNCTION_SEC, one_over(Op::cos)},
      {AST_FUNCTION_CSC, one_over(Op::sin)},
      {AST_FUNCTION_COT, one_over(Op::tan)},
      {AST_FUNCTION_SECH, one_over(Op::cosh)},
      {AST_FUNCTION_CSCH, one_over(Op::sinh)},
      {AST_FUNCTION_COTH, one_over(Op::tanh)},
      {AST_FUNCTION_ARCSEC, of_reciprocal(Op::acos)},
      {AST_FUNCTION_ARCCSC, of_reciprocal(Op::asin)},
      {AST_FUNCTION_ARCCOT, of_reciprocal(Op::atan)},
      {AST_FUNCTION_ARCSECH, of_reciprocal(Op::acosh)},
      {AST_FUNCTION_ARCCSCH, of_reciprocal(Op::asinh)},
      {AST_FUNCTION_ARCCOTH, of_reciprocal(Op::atanh)},
      {AST_LOGICAL_AND, folding(1, of(Op::logical_and))},
      {AST_LOGICAL_OR, folding(0, of(Op::logical_or))},
      {AST_LOGICAL_XOR, folding(0, [](Expr a, Expr b) { return (a && !b) || (!a && b); })},
      {AST_LOGICAL_IMPLIES, binary([](Expr a, Expr b) { return !a || b; })},
      {AST_RELATIONAL_EQ, chaining(of(Op::equal))},
      {AST_RELATIONAL_NEQ, binary([](Expr a, Expr b) { return !equal(a, b); })},
      {AST_RELATIONAL_LT, chaining(of(Op::less))},
      {AST_RELATIONAL_LEQ, chaining(of(Op::less_equal))},
      {AST_RELATIONAL_GT, chaining([](Expr a, Expr b) { return a > b; })},
      {AST_RELATIONAL_GEQ, chaining([](Expr a, Expr b) { return a >= b; })}};
  for (const auto& [op, type] : unary_operators)
    operators.emplace(type, unary([op = op](Expr a) { return make(op, a); }));
  return operators;
}

/// Before SBML had them, tools wrote some functions as a stub with one of these annotations.
std::string annotated_meaning(const FunctionDefinition& function, std::string_view element) {
  const XMLNode* annotation = function.getAnnotation();
  for (unsigned i = 0; annotation != nullptr && i < annotation->getNumChildren(); ++i) {
    const XMLNode& child = annotation->getChild(i);
    if (child.getName() == element) return child.getAttrValue("definition");
  }
  return {};
}

/// libSBML multiplies by the power of ten, which makes 3e-1 a little more than 0.3.
double number_in(const ASTNode& node) {
  double number = node.getValue();
  if (node.getType() != AST_REAL_E) return number;
  const std::string digits = fmt::format("{}e{}", node.getMantissa(), node.getExponent());
  const char* end = digits.data() + digits.size();
  return std::from_chars(digits.data(), end, number).ptr == end ? number : node.getValue();
}

std::string id_in(const ASTNode& node) { return node.getName() != nullptr ? node.getName() : ""; }

}  // namespace

MathReader::MathReader(const SbmlFile& file, const Bindings& globals, Network& network)
    : file_(file), globals_(globals), network_(network) {
  for (const auto* function :
       all_of<FunctionDefinition>(file.document->getModel()->getListOfFunctionDefinitions())) {
    owner_ = function;
    if (!functions_.emplace(function->getId(), function).second)
      throw refusal(fmt::format("the identifier '{}' is used twice", function->getId()));
  }
}

Expr MathReader::read(const ASTNode& math, const SBase& owner, const Bindings& locals) {
  owner_ = &owner;
  return translate(math, locals);
}

Diagnostic MathReader::refusal(const std::string& message, const std::string& hint) const {
  return {file_.place_of(*owner_), message, hint};
}

Expr MathReader::translate(const ASTNode& node, const Bindings& locals) {
  if (++terms_ > max_expanded_terms || depth_ >= max_expanded_nesting) {
    throw refusal(
        fmt::format("with its functions written out, the model is past the limit of {} "
                    "terms or {} levels of nesting",
                    max_expanded_terms, max_expanded_nesting));
  }
  const ASTNodeType_t type = node.getType();
  if (node.isNumber()) return number_in(node);
  if (type == AST_NAME) return name(id_in(node), locals);
  if (type == AST_NAME_TIME) return expr::time();
  if (type == AST_FUNCTION_DELAY) {
    throw refusal("the function delay() is not supported",
                  "it makes a delay differential equation; only events may have a delay");
  }
  ++depth_;
  const Vector operands = operands_of(node, locals);
  const Expr result = type == AST_FUNCTION ? call(id_in(node), operands) : operate(node, operands);
  --depth_;
  return result;
}

Expr MathReader::name(const std::string& id, const Bindings& locals) const {
  for (const Bindings* bindings : {&locals, &globals_}) {
    if (const auto found = bindings->find(id); found != bindings->end()) return found->second;
  }
  throw refusal(fmt::format("unknown name '{}'", id),
                "no species, compartment, parameter or reaction has this identifier");
}

/// libSBML keeps a long sum or product as a tree that leans left, too deep to recurse into.
Vector MathReader::operands_of(const ASTNode& node, const Bindings& locals) {
  const bool is_chain = node.getType() == AST_PLUS || node.getType() == AST_TIMES;
  std::vector<const ASTNode*> reversed{&node};
  do {
    const ASTNode* parent = reversed.back();
    reversed.pop_back();
    for (unsigned i = parent->getNumChildren(); i-- > 0;) reversed.push_back(parent->getChild(i));
  } while (is_chain && !reversed.empty() && reversed.back()->getType() == node.getType());
  Vector operands;
  for (auto child = reversed.rbegin(); child != reversed.rend(); ++child)
    operands.push_back(translate(**child, locals));
  return operands;
}

Expr MathReader::call(const std::string& id, const Vector& arguments) {
  if (!functions_.contains(id)) throw refusal(fmt::format("unknown function '{}'", id));
  const FunctionDefinition& function = *functions_[id];
  if (!annotated_meaning(function, "distribution").empty())
    throw refusal(
        fmt::format("the function '{}' draws random numbers, which is not supported", id));
  if (function.getBody() == nullptr)
    throw refusal(fmt::format("the function '{}' has no formula", id));
  if (function.getNumArguments() != arguments.size()) {
    throw refusal(fmt::format("the function '{}' takes {} arguments, not {}", id,
                              function.getNumArguments(), arguments.size()));
  }
  if (arguments.size() == 1 && annotated_meaning(function, "symbols").ends_with("/Derivative"))
    return network_.rate_of(arguments[0]);
  if (std::ranges::count(open_calls_, id) > 0)
    throw refusal(fmt::format("the function '{}' is recursive, which SBML does not allow", id));

  Bindings bound;
  for (unsigned i = 0; i < arguments.size(); ++i)
    bound[id_in(*function.getArgument(i))] = arguments[i];
  open_calls_.push_back(id);
  const Expr result = translate(*function.getBody(), bound);
  open_calls_.pop_back();
  return result;
}

Expr MathReader::operate(const ASTNode& node, const Vector& operands) {
  static const std::map<ASTNodeType_t, Operator> operators = make_operators();
  if (node.getType() == AST_FUNCTION_RATE_OF && operands.size() == 1)
    return network_.rate_of(operands[0]);
  const std::string label = node.isOperator() ? std::string(1, node.getCharacter()) : id_in(node);
  const auto found = operators.find(node.getType());
  if (found == operators.end())
    throw refusal(fmt::format("the MathML element '{}' is not supported here", label));
  const Operator& known = found->second;
  if (std::ssize(operands) < known.fewest || std::ssize(operands) > known.most)
    throw refusal(fmt::format("'{}' cannot have {} operands", label, operands.size()));
  return known.apply(operands);
}

}  // namespace episweep::study::sbml
