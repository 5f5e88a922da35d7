// Any text is refused with a place inside it, or parses to a formula that can be printed and parsed
// back to the same values.
#include <cmath>

#include "expr/parse.hpp"
#include "expr/print.hpp"
#include "expr/walk.hpp"
#include "fuzzing.hpp"

namespace episweep::fuzz {
namespace {

/// The text repeats each shared node, so that of `mod(mod(...))` doubles with each level.
bool is_short_in_print(const expr::Expr& formula) {
  constexpr double most_nodes = 2000;
  const auto count = [](const expr::Expr&, const std::array<double, 3>& operands) {
    return 1 + operands[0] + operands[1] + operands[2];
  };
  return expr::fold<double>({formula}, count).front() <= most_nodes;
}

void check_same_values(const expr::Expr& formula, const expr::Expr& again) {
  const expr::Vector symbols = expr::symbols_of({formula});
  for (const double step : {0.37, -1.0}) {
    expr::Values point;
    double value = 1;
    for (const expr::Expr& symbol : symbols) point[symbol] = value += step;
    const std::vector<double> values = expr::evaluate({formula, again}, point);
    EPISWEEP_ASSERT(values[0] == values[1] || (std::isnan(values[0]) && std::isnan(values[1])));
  }
}

void check_expression(std::string_view text) {
  expr::Expr formula;
  try {
    formula = expr::parse(text);
  } catch (const expr::ParseError& error) {
    EPISWEEP_ASSERT(error.span.offset <= text.size());
    EPISWEEP_ASSERT(error.span.length <= text.size() - error.span.offset);
    return;
  }
  if (!is_short_in_print(formula)) return;
  try {
    check_same_values(formula, expr::parse(expr::to_string(formula)));
  } catch (const expr::ParseError& error) {
    // `min(a, b, c)` is printed as `min(min(a, b), c)`, which is nested more deeply.
    EPISWEEP_ASSERT(std::string_view(error.what()).starts_with("nested more deeply"));
  }
}

}  // namespace
}  // namespace episweep::fuzz

EPISWEEP_FUZZER(episweep::fuzz::check_expression)
