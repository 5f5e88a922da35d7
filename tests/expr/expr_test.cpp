#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <cmath>

#include "expr/derivative.hpp"
#include "expr/interval.hpp"
#include "expr/parse.hpp"
#include "expr/print.hpp"
#include "expr/regroup.hpp"
#include "expr/symbolic/terms.hpp"
#include "random_formula.hpp"

namespace episweep::expr {
namespace {

using ::testing::HasSubstr;
using trials::xyz;

double value_of(std::string_view text) {
  return evaluate(parse(text), {{symbol("x"), 3}, {symbol("β"), 2}, {symbol("e"), 5}, {time(), 7}});
}

std::string complaint_about(const std::string& text) {
  try {
    parse(text);
  } catch (const ParseError& error) {
    return std::to_string(error.span.offset) + ": " + error.what() + "; " + error.hint;
  }
  return "accepted";
}

bool close(double a, double b, double tolerance) {
  return std::abs(a - b) <= tolerance * (1 + std::abs(b));
}

void for_random_formulas(const std::function<void(Expr, const Values&)>& property) {
  EXPECT_TRUE(rc::check([&] {
    std::mt19937 random(*rc::gen::resize(100, rc::gen::arbitrary<std::uint32_t>()));
    for (int i = 0; i < 5; ++i) {
      const Expr formula = trials::random_formula(random, 4);
      property(formula, trials::random_point(random));
    }
  }));
}

TEST(Parse, FollowsTheRulesOfPrecedence) {
  EXPECT_EQ(value_of("-x^2"), -9);
  EXPECT_EQ(value_of("2**x^2"), 512);
  EXPECT_EQ(value_of("2^-1 * x"), 1.5);
  EXPECT_EQ(value_of("12 / x / 2 - 1 - 1"), 0);
  EXPECT_EQ(value_of("not x < 2 and x > 1 or 0"), 1);
  EXPECT_EQ(value_of("if(1 < t < 5, 10, 20)"), 20);
  EXPECT_EQ(value_of("mod(-t, x) + min(9, x, β) + (x != 3)"), 4);
}

TEST(Parse, ReadsWhatIsPastedFromAPaper) { EXPECT_EQ(value_of("β\u00a0×\u2009x − 1e−1 · e"), 5.5); }

TEST(Parse, ShowsWhatToType) {
  EXPECT_THAT(complaint_about("beta S I"), HasSubstr("5: an operator is missing"));
  EXPECT_THAT(complaint_about("beta S I"), HasSubstr("'beta * S * I'"));
  EXPECT_THAT(complaint_about("0,5 * x"), HasSubstr("'0.5'"));
  EXPECT_THAT(complaint_about("min(x, 0,5)"), HasSubstr("'0.5'"));
  EXPECT_THAT(complaint_about("x * .5"), HasSubstr("'0.5'"));
  EXPECT_THAT(complaint_about("if(t = 1, 2, 3)"), HasSubstr("'=='"));
  EXPECT_THAT(complaint_about("sqr(x)"), HasSubstr("'sqrt'"));
  EXPECT_THAT(complaint_about("exp(x"), HasSubstr("3: this '(' is never closed"));
  EXPECT_THAT(complaint_about("x + 1/0"), HasSubstr("4: this is not a finite number"));
  EXPECT_THAT(complaint_about("1e999"), HasSubstr("out of range"));
  EXPECT_THAT(complaint_about(""), HasSubstr("ends where a value"));
  EXPECT_THAT(complaint_about(std::string(100000, '(')), HasSubstr("limit of 200"));
}

TEST(Parse, TakesAVeryLongSum) {
  std::string text = "x";
  for (int i = 1; i < 100000; ++i) text += "+x";
  EXPECT_EQ(evaluate(derivative(parse(text), symbol("x")), {}), 100000);
}

TEST(Print, ParsesBackToTheSameValue) {
  EXPECT_EQ(to_string(parse("a - (b - c) * (-d)^2 / (f * g)")), "a - (b - c) * (-d)^2 / (f * g)");
  for_random_formulas([](Expr formula, const Values& point) {
    RC_ASSERT(close(evaluate(parse(to_string(formula)), point), evaluate(formula, point), 1e-13));
  });
}

TEST(Derivative, BothModesMatchDifferenceQuotients) {
  for_random_formulas([](Expr formula, const Values& point) {
    const std::vector<double> reverse = evaluate(gradient(formula, xyz), point);
    for (int i = 0; i < 3; ++i) {
      Values up = point;
      Values down = point;
      up[xyz[i]] += 1e-6;
      down[xyz[i]] -= 1e-6;
      const double quotient = (evaluate(formula, up) - evaluate(formula, down)) / 2e-6;
      RC_ASSERT(close(evaluate(derivative(formula, xyz[i]), point), quotient, 1e-6));
      RC_ASSERT(close(reverse[i], quotient, 1e-6));
    }
  });
}

TEST(Derivative, IgnoresAnUndefinedBranchThatIsNotTaken) {
  const Expr formula = parse("if(x > 0, y * sqrt(x) + y / x, 2 * y)");
  const Values point{{xyz[0], -1}, {xyz[1], 4}};
  EXPECT_THAT(evaluate(gradient(formula, xyz), point), ::testing::ElementsAre(0, 2, 0));
  EXPECT_EQ(evaluate(derivative(formula, xyz[1]), point), 2);
}

TEST(Regroup, KeepsTheValue) {
  for_random_formulas([](Expr formula, const Values& point) {
    RC_ASSERT(close(evaluate(regroup({formula}, {xyz[0], xyz[1]})[0], point),
                    evaluate(formula, point), 1e-11));
  });
}

TEST(Regroup, CollectsLikeTermsAndDividesOnce) {
  EXPECT_EQ(to_string(regroup({parse("b * x * y / N + c * y + d * y")}, xyz)[0]),
            "(c + d) * y + b / N * (x * y)");
}

TEST(Terms, AddUpToTheFormula) {
  EXPECT_EQ(terms_of(parse("(a + b) * x - c * (x - y) / z"), xyz).size(), 3);
  for_random_formulas([](Expr formula, const Values& point) {
    double sum = 0;
    for (const Term& term : terms_of(formula, xyz))
      sum += (term.negative ? -1 : 1) * evaluate(term.value, point);
    RC_ASSERT(close(sum, evaluate(formula, point), 1e-10));
  });
}

TEST(Interval, HoldsEveryValueInTheRange) {
  for_random_formulas([](Expr formula, Values point) {
    const SymbolicInterval bounds = enclose(formula, xyz[0], {0.5, 2});
    for (int i = 0; i <= 15; ++i) {
      point[xyz[0]] = 0.5 + 0.1 * i;
      const auto values = evaluate({bounds.low, formula, bounds.high}, point);
      RC_ASSERT_FALSE(values[0] > values[1] + 1e-9 || values[1] > values[2] + 1e-9);
    }
  });
  const SymbolicInterval crest = enclose(parse("sin(x)"), xyz[0], {1, 2});
  EXPECT_THAT(evaluate({crest.low, crest.high}, {}), ::testing::ElementsAre(std::sin(1), 1));
}

}  // namespace
}  // namespace episweep::expr
