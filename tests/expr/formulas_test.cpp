#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "expr/interval.hpp"
#include "expr/latex.hpp"
#include "expr/parse.hpp"
#include "expr/print.hpp"
#include "expr/symbolic/simplify.hpp"

namespace episweep::expr {
namespace {

TEST(Simplify, WritesFormulasAsAPersonWould) {
  for (const auto& [written, simple] : {std::pair{"(N - 3) + 3", "N"},
                                        {"a * x + b + a * y", "a * (x + y) + b"},
                                        {"b * S / (S + 0 * I) - m", "b - m"},
                                        {"(a + m) * (b + m) - a * b", "m * (a + b + m)"},
                                        {"(a^2 - b^2) / (a + b)", "a - b"},
                                        {"x / 365 + x / 365 * 0", "x / 365"},
                                        {"-a + b", "b - a"},
                                        {"exp(a + b) - exp(b + a)", "0"},
                                        {"1 / (1 / a + 1 / b)", "a * b / (b + a)"}}) {
    EXPECT_EQ(to_string(simplify(parse(written))), simple);
  }
}

Expr random_fraction(std::mt19937& random, int depth) {
  const Vector leaves{symbol("a"), symbol("b"), symbol("c"), 2, 0.3};
  if (depth == 0) return leaves[random() % leaves.size()];
  constexpr std::array ops{Op::add, Op::add, Op::sub, Op::sub, Op::mul, Op::mul, Op::div, Op::max};
  const Expr left = random_fraction(random, depth - 1);
  const Expr right = random_fraction(random, static_cast<int>(random() % depth));
  return random() % 8 == 0 ? pow(left, 2) : make(ops[random() % ops.size()], left, right);
}

TEST(Simplify, KeepsTheValueWhichLiesWithinItsRange) {
  std::mt19937 random(1);
  const Values point{{symbol("a"), 0.7137}, {symbol("b"), 1.9021}, {symbol("c"), -0.4519}};
  const Region ranges{{symbol("a"), {.low = 0}}, {symbol("b"), {1, 2}}, {symbol("c"), {-1, 0}}};
  for (int i = 0; i < 2000; ++i) {
    const Expr e = random_fraction(random, 1 + i % 5);
    const double value = evaluate(e, point);
    if (!(std::abs(value) < 1e8)) continue;
    const double slack = 1e-8 * (1 + std::abs(value));
    ASSERT_NEAR(evaluate(simplify(e), point), value, slack) << to_string(e);
    const Interval range = enclose(e, ranges);
    ASSERT_TRUE(range.low - slack <= value && value <= range.high + slack) << to_string(e);
  }
}

TEST(Latex, SetsNamesFractionsAndPowers) {
  EXPECT_EQ(to_latex(parse("beta_hv * (1 - α2)^2 / (mu + rate) - 1e-7")),
            R"(\frac{\beta_{\mathrm{hv}}\,\left(1 - \alpha_{2}\right)^{2}})"
            R"({\mu + \mathit{rate}} - 1 \times 10^{-7})");
}

}  // namespace
}  // namespace episweep::expr
