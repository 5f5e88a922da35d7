// A model written in a few strings, for the solver's tests.
#pragma once

#include <gtest/gtest.h>

#include <map>
#include <numeric>

#include "expr/parse.hpp"
#include "solve/engine.hpp"

namespace episweep::trials {

struct Trial {
  struct State {
    std::string name;
    std::string initial;
    std::string equation;
  };

  std::vector<State> states;
  std::vector<std::pair<std::string, double>> parameters;
  std::vector<std::string> outputs;
  double end = 0;  ///< With none, nothing is integrated.
  std::vector<int> infected;
  model::SolverSettings solver;
  std::vector<double> saved_times;  ///< Of all states.
  bool differentiate = false;

  model::Model model() const {
    using Kind = model::Probe::Kind;
    const std::map<std::string_view, Kind> kinds{{"peak", Kind::peak},
                                                 {"peak_time", Kind::peak_time},
                                                 {"trough", Kind::trough},
                                                 {"final", Kind::final},
                                                 {"at", Kind::at},
                                                 {"integral", Kind::integral},
                                                 {"first_above", Kind::first_above},
                                                 {"last_above", Kind::last_above},
                                                 {"steady", Kind::steady},
                                                 {"critical", Kind::critical}};
    model::Model model;
    const expr::Scope scope{
        [](std::string_view name, expr::Span) {
          return name == "R0" ? model::r0_symbol() : expr::symbol(name);
        },
        [&](std::string_view name, expr::Span, const std::vector<expr::Argument>& arguments) {
          return add_probe(model, kinds.at(name), arguments[0].value,
                           arguments.size() > 1 ? arguments[1].value : 0);
        }};
    for (const auto& [name, value] : parameters)
      model.parameters.push_back({name, expr::symbol(name), value});
    for (const auto& [name, initial, equation] : states) {
      model.states.push_back(
          {name, expr::symbol(name), expr::parse(initial), expr::parse(equation)});
    }
    if (!infected.empty()) {
      const std::vector<std::optional<expr::Expr>> none(states.size());
      model.infection = {infected, none, none};
    }
    for (const std::string& output : outputs)
      model.outputs.push_back({output, expr::parse(output, scope)});
    return model;
  }

  solve::EngineOptions request() const {
    solve::EngineOptions request{.solver = solver, .saved_times = saved_times};
    if (end > 0) request.time = {0, end};
    for (const model::State& state : model().states) {
      if (!saved_times.empty()) request.trajectories.push_back({state.name, state.symbol});
    }
    if (differentiate) request.differentiated = solve::first_rows(std::ssize(outputs));
    return request;
  }

  solve::RunResults run() const {
    return solve::Engine(model(), request()).run(solve::stated_parameters(model()));
  }
};

inline const std::vector<model::Method> all_methods{model::Method::rk4, model::Method::dopri5,
                                                    model::Method::rosenbrock};

/// Expects each value within a relative tolerance, which is absolute for zero. NaN must meet NaN.
inline void expect_close(const Eigen::MatrixXd& found, const std::vector<double>& expected,
                         double tolerance) {
  ASSERT_EQ(found.size(), std::ssize(expected));
  for (int i = 0; i < found.size(); ++i) {
    if (std::isnan(expected[i])) {
      EXPECT_TRUE(std::isnan(found(i))) << "value " << i << " is " << found(i);
    } else {
      EXPECT_NEAR(found(i), expected[i], tolerance * (expected[i] == 0 ? 1 : std::abs(expected[i])))
          << "value " << i;
    }
  }
}

/// Expects every gradient to match central differences, as normalised indices.
inline void expect_difference_quotients(Trial trial, double tolerance) {
  const model::Model model = trial.model();
  const solve::Table stated = solve::stated_parameters(model);
  trial.differentiate = true;
  const solve::RunResults exact = trial.run();

  constexpr double step = 1e-5;
  const Eigen::Index count = stated.cols();
  solve::Table rows = stated.replicate(2 * count, 1);
  rows.topRows(count).diagonal() *= 1 + step;
  rows.bottomRows(count).diagonal() *= 1 - step;
  trial.differentiate = false;
  trial.solver = {.method = model::Method::dopri5, .rtol = 1e-13, .atol = 1e-14};
  const solve::Table outputs = solve::Engine(model, trial.request()).run(rows).outputs;
  for (int k = 0; k < outputs.cols(); ++k) {
    for (int j = 0; j < count; ++j) {
      const double expected =
          (outputs(j, k) - outputs(count + j, k)) / (2 * step * exact.outputs(0, k));
      EXPECT_NEAR(exact.gradients[k](0, j) * stated(0, j) / exact.outputs(0, k), expected,
                  tolerance * (1 + std::abs(expected)))
          << trial.outputs[k] << " by " << trial.parameters[j].first;
    }
  }
}

}  // namespace episweep::trials
