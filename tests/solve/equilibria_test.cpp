#include "solve/trial.hpp"

namespace episweep::trials {
namespace {

/// Expects the first output, and all its derivatives, to be those of a formula of the parameters.
void expect_formula(Trial trial, const std::string& formula, double tolerance = 1e-11) {
  SCOPED_TRACE(formula);
  if (trial.outputs.empty()) trial.outputs = {"R0"};
  trial.outputs.push_back(formula);
  trial.differentiate = true;
  const auto results = trial.run();
  const solve::Table stated = solve::stated_parameters(trial.model());
  EXPECT_NEAR(results.outputs(0), results.outputs(1), tolerance * results.outputs(1));
  const solve::Table apart = solve::normalised(results.gradients[0] - results.gradients[1], stated,
                                               results.outputs.col(1));
  expect_close(apart, std::vector<double>(apart.size()), 100 * tolerance);
}

const Trial closed_sir{
    .states = {{"S", "N - seed - immune", "-b*S*I/N"},
               {"I", "seed", "b*S*I/N - g*I"},
               {"R", "immune", "g*I"}},
    .parameters = {{"b", 1.66}, {"g", 0.45}, {"N", 763}, {"seed", 3}, {"immune", 100}},
    .infected = {1}};

const Trial open_sir{.states = {{"S", "900", "L*(1 - v) - b*S*I - m*S"},
                                {"I", "1", "b*S*I - (g + m)*I"},
                                {"R", "0", "L*v + g*I - m*R"}},
                     .parameters = {{"b", 1e-3}, {"g", 0.1}, {"L", 0.04}, {"m", 4e-5}, {"v", 0.2}},
                     .infected = {1}};

Trial asking(Trial trial, const std::vector<std::string>& outputs) {
  trial.outputs = outputs;
  return trial;
}

TEST(R0, ClosedSirKeepsItsPopulation) { expect_formula(closed_sir, "b / g * (N - immune) / N"); }

TEST(R0, WaningReturnsEveryoneToBeVaccinatedAgain) {
  expect_formula({.states = {{"V", "0", "u*S - w*V - b*e*V*I"},
                             {"S", "N - 5", "w*V + r*R - u*S - b*S*I"},
                             {"I", "5", "b*(S + e*V)*I - g*I"},
                             {"R", "0", "g*I - r*R"}},
                  .parameters = {{"b", 0.002},
                                 {"g", 0.2},
                                 {"N", 1000},
                                 {"u", 0.03},
                                 {"w", 0.01},
                                 {"r", 0.005},
                                 {"e", 0.1}},
                  .infected = {2}},
                 "b * N * (w + e * u) / (u + w) / g");
}

TEST(R0, SeirWithBirths) {
  expect_formula({.states = {{"S", "1", "L - b*S*I/(S+E+I+R) - m*S"},
                             {"E", "0", "b*S*I/(S+E+I+R) - (s + m)*E"},
                             {"I", "1", "s*E - (g + m)*I"},
                             {"R", "7", "g*I - m*R"}},
                  .parameters = {{"b", 0.5}, {"s", 0.2}, {"g", 0.1}, {"L", 10}, {"m", 0.01}},
                  .infected = {1, 2}},
                 "b * s / ((s + m) * (g + m))");
}

TEST(R0, HostsAndLogisticVectors) {
  expect_formula({.states = {{"Sh", "H - 1", "-a*p*Sh*Iv/(Sh+Ih) + g*Ih"},
                             {"Ih", "1", "a*p*Sh*Iv/(Sh+Ih) - g*Ih"},
                             {"Sv", "0.01", "r*(Sv+Iv)*(1 - (Sv+Iv)/K) - a*q*Sv*Ih/(Sh+Ih) - m*Sv"},
                             {"Iv", "0", "a*q*Sv*Ih/(Sh+Ih) - m*Iv"}},
                  .parameters = {{"a", 0.3},
                                 {"p", 0.5},
                                 {"q", 0.4},
                                 {"g", 0.05},
                                 {"H", 1000},
                                 {"r", 0.3},
                                 {"K", 8000},
                                 {"m", 0.1}},
                  .infected = {1, 3}},
                 "sqrt(a^2 * p * q * K * (1 - m/r) / (H * g * m))");
}

TEST(R0, ThePathogenInTheWaterIsNoPerson) {
  expect_formula(
      {.states = {{"S", "100", "-b*S*W"}, {"I", "1", "b*S*W - g*I"}, {"W", "5000", "x*I - d*W"}},
       .parameters = {{"b", 1e-4}, {"g", 0.2}, {"x", 10}, {"d", 0.3}},
       .infected = {1, 2}},
      "101 * b * x / (g * d)");
}

TEST(R0, IsThatOfTheFitterStrain) {
  expect_formula({.states = {{"S", "1", "-b*S*I - c*S*max(J, 0)"},
                             {"I", "0", "b*S*I - g*I"},
                             {"J", "0", "c*S*max(J, 0) - g*J"}},
                  .parameters = {{"b", 0.3}, {"c", 0.31}, {"g", 0.1}},
                  .infected = {1, 2}},
                 "c / g");
}

TEST(R0, FollowsAnEquilibriumThatDependsOnTheWayThere) {
  expect_formula({.states = {{"S", "1", "-(p + q)*S"},
                             {"V", "0", "p*S - b*V*I"},
                             {"W", "0", "q*S"},
                             {"I", "0", "b*V*I - g*I"}},
                  .parameters = {{"p", 0.3}, {"q", 0.1}, {"b", 2}, {"g", 0.5}},
                  .infected = {3}},
                 "b / g * p / (p + q)", 1e-9);
}

TEST(R0, TakesTheEquilibriumThatTheStartLeadsTo) {
  Trial allee{
      .states = {{"S", "start", "S * (S - 2) * (10 - S) / 100 - b*S*I"}, {"I", "0", "b*S*I - I"}},
      .parameters = {{"b", 0.3}, {"start", 2.01}},
      .outputs = {"R0"},
      .infected = {1}};
  expect_close(allee.run().outputs, {3}, 1e-12);
  allee.parameters[1].second = 1.99;
  expect_close(allee.run().outputs, {0}, 1e-12);
}

TEST(R0, IsAbsentWithACause) {
  Trial trial{.states = {{"S", "1", "r*S - b*S*I"}, {"I", "1", "b*S*I - g*I"}},
              .parameters = {{"r", 0.1}, {"b", 1}, {"g", 1}},
              .outputs = {"R0", "R0 > 1"},
              .infected = {1}};
  EXPECT_EQ(trial.run().outcomes[0].cause, solve::Cause::no_disease_free_state);
  trial.parameters = {{"r", 0}, {"b", 1}, {"g", 0}};
  EXPECT_EQ(trial.run().outcomes[0].cause, solve::Cause::no_next_generation);
  trial.parameters = {{"r", 0}, {"b", -2}, {"g", 1}};
  expect_close(trial.run().outputs, {NAN, NAN}, 0);
}

TEST(Steady, EndemicSirWithBirthsOutlastsItsTroughs) {
  expect_formula(asking(open_sir, {"steady(I)"}), "L * (1 - v) / (g + m) - m / b");
}

TEST(Steady, KeepsAConservedTotal) {
  expect_formula({.states = {{"S", "N - 1", "g*I - b*S*I"}, {"I", "1", "b*S*I - g*I"}},
                  .parameters = {{"b", 0.002}, {"g", 0.5}, {"N", 1000}},
                  .outputs = {"steady(I / N)"}},
                 "1 - g / (b * N)");
}

TEST(Steady, ClosedSirMeetsTheFinalSizeEquation) {
  expect_formula(
      asking(closed_sir, {"log((N - seed - immune) / steady(S)) / (N - immune - steady(S))"}),
      "b / (g * N)", 1e-9);
}

TEST(Steady, HasNoDerivativeByARateThatSetsItAdrift) {
  const auto results = Trial{.states = {{"S", "990", "b*(S + I) - c*S*I/(S + I) + g*I - m*S"},
                                        {"I", "10", "c*S*I/(S + I) - (g + m)*I"}},
                             .parameters = {{"b", 0.01}, {"m", 0.01}, {"c", 0.5}, {"g", 0.09}},
                             .outputs = {"steady(I)"},
                             .differentiate = true}
                           .run();
  expect_close(results.outputs, {800}, 1e-9);
  expect_close(results.gradients[0], {NAN, NAN, 400, -2000}, 1e-7);
}

TEST(Steady, ComesAfterTheLastSwitch) {
  expect_formula({.states = {{"y", "1", "if(t < 5000, 1, c) - y"}},
                  .parameters = {{"c", 1.001}},
                  .outputs = {"steady(y)"}},
                 "c");
}

TEST(Steady, IsNanForACycleAndForAnUnstableRest) {
  for (const std::vector<Trial::State>& states : std::vector<std::vector<Trial::State>>{
           {{"x", "0.01", "v"}, {"v", "0", "(1 - x^2) * v - x"}},
           {{"x", "1.001", "x * (1 - y)"}, {"y", "1", "y * (x - 1)"}},
           {{"x", "1", "1 + 0.001 * sin(t) - x"}},
           {{"x", "1", "if(mod(t, 365) < 1, 2, 1) - x"}},
           {{"x", "0", "x * (1 - x)"}},
           {{"x", "1", "x"}}}) {
    SCOPED_TRACE(states[0].equation);
    expect_close(Trial{.states = states, .outputs = {"steady(x)"}}.run().outputs, {NAN}, 0);
  }
}

TEST(Critical, VaccinationCoverageIsOneLessTheInverseOfR0) {
  Trial trial = asking(open_sir, {"critical(v)"});
  for (const double coverage : {0.0, 0.2, 0.99}) {
    trial.parameters[4].second = coverage;
    expect_formula(trial, "1 - m * (g + m) / (b * L)");
  }
}

TEST(Critical, IsTheNearestOrNone) {
  // R0 = 1 at a = 4 and at a = 6.25, and never by c alone.
  Trial trial{
      .states = {{"S", "1", "-4.5*sqrt(a)*S*I"}, {"I", "0", "(4.5*sqrt(a) + 0*c)*S*I - (a + 5)*I"}},
      .parameters = {{"a", 1}, {"c", 1}},
      .outputs = {"critical(a)", "critical(c)"},
      .infected = {1}};
  for (const auto& [own, nearest] :
       {std::pair{0.01, 4.0}, {1, 4}, {5.1, 4}, {5.2, 6.25}, {900, 6.25}}) {
    trial.parameters[0].second = own;
    expect_close(trial.run().outputs, {nearest, NAN}, 1e-11);
  }
}

}  // namespace
}  // namespace episweep::trials
