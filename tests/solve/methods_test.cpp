#include <cvode/cvode.h>
#include <fmt/format.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include "solve/ode/stepper.hpp"
#include "solve/trial.hpp"

namespace episweep::trials {
namespace {

using model::Method;
using solve::Cause;

/// The errors of one step, at its end and within it, for y' = y² cos t, which 1 / (2 - sin t)
/// solves.
std::pair<double, double> one_step_errors(const solve::Stepper& stepper, double h) {
  const auto exact = [](double t) { return 1 / (2 - std::sin(t)); };
  const solve::Rhs f{{expr::symbol("y")}, {expr::parse("y^2 * cos(t)")}, 1};
  const solve::Step step = stepper.step(f, f.f, h);
  const expr::Expr within =
      f.y[0] + (stepper.implicit ? 1 : h) *
                   solve::combine(stepper.interpolant.value_at(0.4), step.stages)[0];
  const expr::Values start{{f.y[0], exact(0.9)}, {expr::time(), 0.9}};
  return {evaluate(step.y[0], start) - exact(0.9 + h),
          evaluate(within, start) - exact(0.9 + 0.4 * h)};
}

TEST(Methods, HaveTheirOrdersAndSoDoesTheirDenseOutput) {
  for (const auto& [stepper, order] :
       {std::pair{solve::rk4(), 4}, {solve::dopri5(), 5}, {solve::rodas5p(), 5}}) {
    const auto coarse = one_step_errors(stepper, 0.04);
    const auto fine = one_step_errors(stepper, 0.02);
    EXPECT_GT(std::log2(coarse.first / fine.first), order + 1 - 0.3);
    EXPECT_NEAR(std::log2(coarse.second / fine.second), order, 0.3);
  }
}

TEST(FixedStep, IsTheClassicalRk4) {
  const auto growth = [](double h) {
    return 1 + h + h * h / 2 + h * h * h / 6 + h * h * h * h / 24;
  };
  const auto results =
      Trial{.states = {{"y", "1", "y"}}, .outputs = {"final(y)"}, .end = 1, .solver = {.dt = 0.3}}
          .run();
  expect_close(results.outputs, {std::pow(growth(0.3), 3) * growth(0.1)}, 1e-14);
  EXPECT_EQ(results.outcomes[0].steps, 4);
}

TEST(FixedStep, ALongRunKeepsToTheGridAndSeesABriefNegativeCount) {
  const double growth = 1 + 0.01 + 1e-4 / 2 + 1e-6 / 6 + 1e-8 / 24;
  const auto results = Trial{.states = {{"y", "1", "y"}, {"x", "0", "if(t < 1.005, 3 * t^2, 0)"}},
                             .outputs = {"final(x)"},
                             .end = 5,
                             .solver = {.dt = 0.01},
                             .saved_times = {0.77, 1}}
                           .run();
  expect_close(results.trajectories[0], {std::pow(growth, 77), std::pow(growth, 100)}, 1e-13);
  expect_close(results.outputs, {std::pow(1.005, 3)}, 1e-13);
  EXPECT_EQ(results.outcomes[0].steps, 501);

  // x = (t - 2)² - 0.0001 is negative for a single step.
  const auto outcome =
      Trial{.states = {{"I", "0", "x * I - 9 * I"}, {"x", "3.9999", "2 * (t - 2)"}},
            .end = 5,
            .infected = {0},
            .solver = {.dt = 0.02}}
          .run()
          .outcomes[0];
  EXPECT_EQ(outcome.cause, Cause::negative_state);
  EXPECT_NEAR(outcome.time, 2, 1e-9);
}

TEST(FixedStep, ALongRunOfAForcedModelIsOdeintsOnAnyCodePath) {
  using State = std::array<double, 3>;
  const auto slope = [](const State& y, State& dy, double t) {
    const double cases = 2 * (1 + 0.3 * std::cos(t)) * y[0] * y[1] / (y[0] + y[1]);
    dy = {5 - cases - 0.1 * y[0], cases - 0.6 * y[1], cases};
  };
  State y{50, 1, 0};
  boost::numeric::odeint::runge_kutta4<State> stepper;
  for (int step = 0; step < 800; ++step) stepper.do_step(slope, y, step * 0.125, 0.125);

  const std::string cases = "b * (1 + 0.3 * cos(t)) * S * I / (S + I)";
  const Trial trial{
      .states = {{"S", "50", "5 - " + cases + " - 0.1 * S"}, {"I", "1", cases + " - 0.6 * I"}},
      .parameters = {{"b", 2}},
      .outputs = {"final(S)", "final(I)", "integral(" + cases + ")"},
      .end = 100,
      .solver = {.dt = 0.125}};
  const solve::Table on_tape = trial.run().outputs;
  expect_close(on_tape, {y.begin(), y.end()}, 1e-12);
  solve::EngineOptions request = trial.request();
  request.expected_runs = 1'000'000;
  EXPECT_EQ(
      solve::Engine(trial.model(), request).run(solve::stated_parameters(trial.model())).outputs,
      on_tape);
}

TEST(FixedStep, HasFourthOrder) {
  const auto error = [](double dt) {
    return Trial{.states = {{"y", "0.1", "y * (1 - y)"}},
                 .outputs = {"final(y)"},
                 .end = 4,
                 .solver = {.dt = dt}}
               .run()
               .outputs(0) -
           1 / (1 + 9 * std::exp(-4.0));
  };
  EXPECT_NEAR(std::log2(error(0.05) / error(0.025)), 4, 0.05);
}

TEST(ErrorControl, TheErrorFollowsTheToleranceAtSavedTimes) {
  for (const Method method : all_methods) {
    std::uint32_t fewer_steps = 0;
    for (const double rtol : {1e-4, 1e-7, 1e-10}) {
      const Trial trial{.states = {{"y", "0.001", "y * (1 - y)"}},
                        .end = 12,
                        .solver = {method, rtol, 1e-20},
                        .saved_times = {0, 0.1, 3.3, 6.9, 7, 12}};
      std::vector<double> exact = trial.saved_times;
      for (double& value : exact) value = 1 / (1 + 999 * std::exp(-value));
      const auto results = trial.run();
      expect_close(results.trajectories[0], exact, 10 * rtol);
      EXPECT_GT(results.outcomes[0].steps, std::exchange(fewer_steps, results.outcomes[0].steps));
    }
  }
}

TEST(ErrorControl, SeesErrorsThatComeFromTimeAlone) {
  for (const Method method : all_methods) {
    const Trial trial{.states = {{"clock", "0", "1"}, {"y", "0", "cos(clock)"}},
                      .outputs = {"final(y)"},
                      .end = 100,
                      .solver = {method}};
    expect_close(trial.run().outputs, {std::sin(100.0)}, 2e-5);
  }
}

TEST(Stiff, InterpolatesAStateThatIsSlavedToTime) {
  const Trial trial{
      .states = {{"clock", "0", "1"}, {"y", "2", "-1e8 * (y - 2 - sin(clock)) + cos(clock)"}},
      .end = 10,
      .saved_times = {1, 2, 5, 7.7}};
  const auto results = trial.run();
  expect_close(results.trajectories[1],
               {2 + std::sin(1), 2 + std::sin(2), 2 + std::sin(5), 2 + std::sin(7.7)}, 5e-6);
  EXPECT_LT(results.outcomes[0].steps, 300);
}

/// The states at the end by CVODE, at a tight tolerance.
std::vector<double> by_cvode(const Trial& trial) {
  model::Model model = trial.model();
  std::vector<double> y = evaluate(initial_values(model), {});
  const auto size = std::ssize(y);
  SUNContext context = nullptr;
  SUNContext_Create(nullptr, &context);
  N_Vector state = N_VMake_Serial(size, y.data(), context);
  SUNMatrix matrix = SUNDenseMatrix(size, size, context);
  SUNLinearSolver linear = SUNLinSol_Dense(state, matrix, context);
  void* cvode = CVodeCreate(CV_BDF, context);
  const auto rhs = [](double, N_Vector at, N_Vector slope, void* data) {
    const auto& model = *static_cast<const model::Model*>(data);
    expr::Values point;
    for (std::size_t i = 0; i < model.states.size(); ++i)
      point[model.states[i].symbol] = NV_Ith_S(at, i);
    std::ranges::copy(evaluate(right_hand_side(model), point), NV_DATA_S(slope));
    return 0;
  };
  CVodeInit(cvode, rhs, 0, state);
  CVodeSetUserData(cvode, &model);
  CVodeSStolerances(cvode, 1e-11, 1e-18);
  CVodeSetLinearSolver(cvode, linear, matrix);
  CVodeSetMaxNumSteps(cvode, 1000000);
  double reached = 0;
  EXPECT_EQ(CVode(cvode, trial.end, state, &reached, CV_NORMAL), CV_SUCCESS);
  CVodeFree(&cvode);
  SUNLinSolFree(linear);
  SUNMatDestroy(matrix);
  N_VDestroy(state);
  SUNContext_Free(&context);
  return y;
}

void expect_agreement_with_cvode(Trial trial) {
  for (const auto& state : trial.states) trial.outputs.push_back("final(" + state.name + ")");
  const std::vector<double> expected = by_cvode(trial);
  for (const Method method : {Method::automatic, Method::rosenbrock}) {
    for (const double rtol : {1e-5, 1e-8}) {
      trial.solver = {method, rtol, 1e-7 * rtol};
      const auto results = trial.run();
      expect_close(results.outputs, expected, 10 * rtol);
      EXPECT_EQ(results.outcomes[0].method, Method::rosenbrock);
      EXPECT_LT(results.outcomes[0].steps, 5000);
    }
  }
}

TEST(Stiff, RobertsonAgreesWithCvode) {
  expect_agreement_with_cvode({.states = {{"a", "1", "-0.04*a + 1e4*b*c"},
                                          {"b", "0", "0.04*a - 1e4*b*c - 3e7*b^2"},
                                          {"c", "0", "3e7*b^2"}},
                               .end = 4e5});
}

TEST(Stiff, VanDerPolAgreesWithCvode) {
  expect_agreement_with_cvode(
      {.states = {{"x", "2", "v"}, {"v", "0", "1000 * (1 - x^2) * v - x"}}, .end = 2000});
}

TEST(Stiff, HiresAgreesWithCvode) {
  expect_agreement_with_cvode(
      {.states = {{"a", "1", "-1.71*a + 0.43*b + 8.32*c + 0.0007"},
                  {"b", "0", "1.71*a - 8.75*b"},
                  {"c", "0", "-10.03*c + 0.43*d + 0.035*e"},
                  {"d", "0", "8.32*b + 1.71*c - 1.12*d"},
                  {"e", "0", "-1.745*e + 0.43*f + 0.43*g"},
                  {"f", "0", "-280*f*h + 0.69*d + 1.71*e - 0.43*f + 0.69*g"},
                  {"g", "0", "280*f*h - 1.81*g"},
                  {"h", "0.0057", "-280*f*h + 1.81*g"}},
       .end = 321.8122});
}

/// Groups that meet in one pool, with a latent stage of minutes. Each force of infection and the
/// total population are hubs.
Trial pooled_groups(int groups) {
  Trial trial{.end = 30};
  std::string infectious = "0";
  std::string total = "0";
  for (int i = 0; i < groups; ++i) {
    infectious += fmt::format(" + I{}", i);
    total += fmt::format(" + S{0} + E{0} + I{0}", i);
  }
  for (int i = 0; i < groups; ++i) {
    const std::string cases =
        fmt::format("{} * S{} * (({}) / ({}))", 1 + i % 3, i, infectious, total);
    trial.states.push_back({fmt::format("S{}", i), "100", fmt::format("0.5*I{} - {}", i, cases)});
    trial.states.push_back({fmt::format("E{}", i), "0", fmt::format("{} - 1e4*E{}", cases, i)});
    trial.states.push_back({fmt::format("I{}", i), "1", fmt::format("1e4*E{0} - 0.6*I{0}", i)});
  }
  return trial;
}

TEST(Stiff, GroupsInOnePoolAgreeWithCvode) { expect_agreement_with_cvode(pooled_groups(6)); }

TEST(Stiff, OnePoolDoesNotMakeALargeModelTooDense) {
  // The groups are of three kinds, so more of them change nothing.
  Trial many = pooled_groups(150);
  many.outputs = {"final(S149)"};
  many.solver.method = Method::rosenbrock;
  expect_close(many.run().outputs, {by_cvode(pooled_groups(3))[6]}, 1e-5);
}

TEST(Failure, BlowUpEndsAtThePole) {
  for (const Method method : all_methods) {
    for (const double rtol : {1e-2, 1e-6}) {
      const auto results = Trial{.states = {{"y", "1", "y^2"}},
                                 .outputs = {"final(y)", "peak(y) > 0"},
                                 .end = 50,
                                 .solver = {method, rtol},
                                 .saved_times = {0.5, 1.5}}
                               .run();
      EXPECT_EQ(results.outcomes[0].status(), Status::diverged);
      EXPECT_NEAR(results.outcomes[0].time, 1, 10 * rtol);
      EXPECT_LT(results.outcomes[0].steps, 3000);
      expect_close(results.outputs, {NAN, NAN}, 0);
      expect_close(results.trajectories[0], {2, NAN}, 10 * rtol);
    }
  }
}

TEST(Failure, NanEndsWhereItArises) {
  for (const Method method : all_methods) {
    const auto outcome = Trial{.states = {{"y", "1", "sqrt(5 - t)"}}, .end = 9, .solver = {method}}
                             .run()
                             .outcomes[0];
    EXPECT_EQ(outcome.status(), Status::diverged);
    EXPECT_NEAR(outcome.time, 5, 1e-6);
    EXPECT_LT(outcome.steps, 1000);
  }
}

TEST(Failure, ANegativeCountIsAStatusButRoundingIsNot) {
  Trial trial{.states = {{"I", "1", "0.1*S*I - 900*I"}, {"S", "5", "-0.1*S*I - v"}},
              .parameters = {{"v", 1}},
              .end = 50,
              .infected = {0}};
  const auto outcome = trial.run().outcomes[0];
  EXPECT_EQ(outcome.cause, Cause::negative_state);
  EXPECT_EQ(outcome.state, 1);
  trial.states[1].equation = "-0.1*S*I - if(S > 0, v, 0)";
  trial.infected = {0};
  EXPECT_NE(trial.run().outcomes[0].cause, Cause::negative_state);
}

TEST(LargeModel, AChainOfManyStagesGivesThePoissonDistribution) {
  Trial trial{.states = {{"x0", "1", "-k * x0"}},
              .parameters = {{"k", 2}},
              .outputs = {"final(x20)", "peak_time(x9)"},
              .end = 10};
  for (int i = 1; i < 200; ++i) {
    trial.states.push_back({"x" + std::to_string(i), "0",
                            "k * x" + std::to_string(i - 1) + " - k * x" + std::to_string(i)});
  }
  for (const Method method : all_methods) {
    trial.solver.method = method;
    solve::EngineOptions request = trial.request();
    request.expected_runs = method == Method::rk4 ? 1'000'000 : 1;
    expect_close(
        solve::Engine(trial.model(), request).run(solve::stated_parameters(trial.model())).outputs,
        {std::exp(20 * std::log(20) - 20 - std::lgamma(21)), 4.5}, 1e-5);
  }
}

TEST(Lanes, ARunHasTheSameBitsAloneAndAmongOthersOnAnyCodePath) {
  Trial trial{.states = {{"x", "1", "k * (if(t < tau, cos(t), exp(-t)) - x) + c * x^2"},
                         {"y", "0", "if(x > 0.5, x^1.5, 0) - y"}},
              .parameters = {{"k", 1}, {"tau", 1}, {"c", 0}},
              .outputs = {"peak(y)", "last_above(y, 0.1)", "integral(x * y)", "at(x, tau)"},
              .end = 8,
              .saved_times = {1, 4, 8}};
  solve::Table rows(37, 3);
  rows << Eigen::ArrayXd::LinSpaced(37, -2, 9).exp(), Eigen::ArrayXd::LinSpaced(37, 7, 1),
      Eigen::ArrayXd::Constant(37, 0.4);
  const auto bits = [](const solve::RunResults& results, int row) {
    const solve::Table values =
        solve::beside(results.outputs, results.trajectories[0]).row(row).unaryExpr([](double x) {
          return std::isnan(x) ? -1 : x;
        });
    return std::pair{std::vector(values.data(), values.data() + values.size()),
                     results.outcomes[row].steps};
  };
  for (const auto dt : {std::optional<double>(), std::optional(0.01)}) {
    trial.solver.dt = dt;
    solve::EngineOptions request = trial.request();
    const solve::Engine modest(trial.model(), request);
    request.expected_runs = 1'000'000'000;
    if (request.target.width == 8) request.target = jit::find_target("x86-64-v3");
    const solve::RunResults together = solve::Engine(trial.model(), request).run(rows);
    for (int row = 0; row < rows.rows(); ++row)
      EXPECT_EQ(bits(modest.run(rows.row(row)), 0), bits(together, row)) << row;
    EXPECT_EQ(together.outcomes[0].status(), Status::diverged);
    EXPECT_EQ(together.outcomes[10].method, dt ? Method::rk4 : Method::dopri5);
    EXPECT_EQ(together.outcomes[36].method, dt ? Method::rk4 : Method::rosenbrock);
  }
}

}  // namespace
}  // namespace episweep::trials
