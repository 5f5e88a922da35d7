#include <numbers>

#include "solve/trial.hpp"

namespace episweep::trials {
namespace {

using model::Method;
using std::numbers::pi;

void expect_by_every_method(Trial trial, const std::vector<double>& expected, double tolerance) {
  for (const Method method : all_methods) {
    SCOPED_TRACE(static_cast<int>(method));
    trial.solver.method = method;
    expect_close(trial.run().outputs, expected, tolerance);
  }
}

TEST(Outputs, AreLocatedBetweenSteps) {
  // x = sin t.
  const Trial trial{
      .states = {{"x", "0", "v"}, {"v", "1", "-x"}},
      .outputs = {"peak(x)", "peak_time(x)", "trough(x)", "final(x)", "at(x, 2)", "at(x, 0)",
                  "at(x, 7)", "integral(x^2)", "first_above(x, 0.5)", "last_above(x, 0.5)",
                  "first_above(x, 2)", "last_above(v, 0)", "first_above(v, 0)",
                  "peak_time(v * exp(-t))", "peak(x * sin(40 * t)^2)"},
      .end = 6};
  double ripple = 0;
  for (int i = 0; i < 200000; ++i)
    ripple = std::max(ripple, std::sin(1.5 + i * 1e-6) * std::pow(std::sin(60 + i * 4e-5), 2));
  expect_by_every_method(trial,
                         {1, pi / 2, -1, std::sin(6), std::sin(2), 0, NAN, 3 - std::sin(12) / 4,
                          pi / 6, 5 * pi / 6, NAN, 6, 0, 0, ripple},
                         1e-5);
}

TEST(Outputs, ACrossingWithinOneStepIsNotMissed) {
  expect_by_every_method(
      {.states = {{"x", "0", "v"}, {"v", "1", "-x"}},
       .outputs = {"first_above(x, 0.9999)", "last_above(x, 0.9999)", "integral(x > 0.9999) + 1"},
       .end = 6},
      {std::asin(0.9999), pi - std::asin(0.9999), pi - 2 * std::asin(0.9999) + 1}, 3e-4);
}

TEST(Outputs, MayUseOneAnother) {
  expect_by_every_method({.states = {{"x", "0", "v"}, {"v", "3", "-x"}},
                          .outputs = {"at(v, peak_time(x) / 2)", "last_above(x, peak(x) / 2)"},
                          .end = 6},
                         {3 / std::sqrt(2), 5 * pi / 6}, 1e-5);
}

TEST(Outputs, OneThatIsUndefinedSpoilsNoOther) {
  expect_by_every_method({.states = {{"x", "1", "-1"}},
                          .outputs = {"peak(sqrt(x))", "integral(sqrt(x))", "final(x)"},
                          .end = 3},
                         {NAN, NAN, -2}, 1e-12);
}

TEST(Switches, NoPulseInTimeIsMissed) {
  const std::vector<std::pair<std::string, double>> areas{
      {"if(t >= tau and t < tau + 1e-4, 1e4, 0)", 1},
      {"if(mod(t, 7) < 0.001, 1, 0)", 0.015},
      {"floor(t / tau)", 100 - 61.7},
      {"floor((50 - t) / 25)", -50},
      {"max(0, 1 - abs(t - tau) / 0.001)", 0.001},
      {"if(t^2 - 2 * tau * t + tau^2 < 1e-4, 1, 0)", 0.02},
      {"if(sin(t) > 0.999999, 1, 0)", 32 * std::acos(0.999999)},
      {"if(mod(floor(t), 2) == 1, t - floor(t), 0)", 25}};
  for (const auto& [rate, area] : areas) {
    SCOPED_TRACE(rate);
    Trial trial{.states = {{"y", "0", rate}},
                .parameters = {{"tau", 61.7}},
                .outputs = {"final(y)"},
                .end = 100};
    expect_by_every_method(trial, {area}, 1e-6);
    trial.solver = {.dt = 0.3};
    expect_close(trial.run().outputs, {area}, 1e-6);
  }
}

TEST(Switches, OfAStateAreResolved) {
  // y doubles up to 2, then gains 1 a day up to 3, then stays.
  expect_by_every_method({.states = {{"y", "1", "if(y < 2, y, if(y < 3, 1, 0))"}},
                          .outputs = {"at(y, 1)", "final(y)", "peak_time(y)"},
                          .end = 5},
                         {3 - std::log(2), 3, 1 + std::log(2)}, 2e-6);
  // A tank that drains in finite time, with a rate that is undefined beyond.
  expect_by_every_method({.states = {{"y", "1", "if(y > 0, -sqrt(y) - 1, 0)"}},
                          .outputs = {"first_above(-y, -1e-9)"},
                          .end = 5},
                         {2 - 2 * std::log(2)}, 1e-5);
}

TEST(Sensitivity, MeetsClosedForms) {
  // y = a exp(-k t) up to tau, and constant from there.
  const double a = 3, k = 0.4, tau = 2;
  const double last = a * std::exp(-k * tau);
  for (const Method method : all_methods) {
    const auto gradients = Trial{.states = {{"y", "a", "if(t < tau, -k * y, 0)"}},
                                 .parameters = {{"a", a}, {"k", k}, {"tau", tau}},
                                 .outputs = {"final(y)", "last_above(y, 2)", "peak(y)"},
                                 .end = 5,
                                 .solver = {method},
                                 .differentiate = true}
                               .run()
                               .gradients;
    expect_close(gradients[0], {last / a, -tau * last, -k * last}, 1e-5);
    expect_close(gradients[1], {1 / (a * k), -std::log(a / 2) / (k * k), 0}, 1e-5);
    expect_close(gradients[2], {1, 0, 0}, 1e-12);
  }
}

Trial sir_with(const std::string& contact,
               const std::vector<std::pair<std::string, double>>& more) {
  Trial trial{.states = {{"S", "1000 - seed", "-(" + contact + ") * S * I / 1000"},
                         {"I", "seed", "(" + contact + ") * S * I / 1000 - g * I"}},
              .parameters = {{"b", 0.9}, {"g", 0.25}, {"seed", 2}, {"level", 20}, {"day", 11.3}},
              .outputs = {"peak(I)", "peak_time(I)", "trough(S + 2 * I)", "final(S)", "at(I, day)",
                          "integral(g * I)", "first_above(I, level)", "last_above(I, level)",
                          "at(S, peak_time(I) / 2)"},
              .end = 70};
  trial.parameters.insert(trial.parameters.end(), more.begin(), more.end());
  return trial;
}

TEST(Sensitivity, MatchesDifferenceQuotients) {
  const std::vector<Trial> trials{
      sir_with("b", {}),
      sir_with("if(t < tau, b, 0.1 * b)", {{"tau", 8}}),  // The peak is at the switch.
      sir_with("if(mod(t, period) < open, b, b / 2)", {{"period", 6.1}, {"open", 3.7}}),
      sir_with("b * if(t < one, 1, 0.8) * if(t < other, 1, 0.9)", {{"one", 5}, {"other", 6}}),
      sir_with("if(I > alarm, 0.8 * b, b)", {{"alarm", 100}}),
      sir_with("if(sin(t / slow) > 0.3, 0.8 * b, b)", {{"slow", 2.9}})};
  for (Trial trial : trials) {
    SCOPED_TRACE(trial.states[0].equation);
    for (const Method method : {Method::rk4, Method::rosenbrock}) {
      trial.solver.method = method;
      expect_difference_quotients(trial, method == Method::rk4 ? 3e-5 : 5e-4);
    }
  }
}

TEST(Sensitivity, TellsApartTwoSwitchesAtOneTime) {
  const auto results = Trial{.states = {{"y", "0", "if(t < p, 1, 0) + if(t < q, 10, 0)"}},
                             .parameters = {{"p", 2}, {"q", 2}},
                             .outputs = {"final(y)"},
                             .end = 5,
                             .differentiate = true}
                           .run();
  expect_close(results.gradients[0], {1, 10}, 1e-12);
}

}  // namespace
}  // namespace episweep::trials
