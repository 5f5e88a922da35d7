// The equations that are really integrated for a `Problem`.
#pragma once

#include "expr/array.hpp"
#include "solve/ode/problem.hpp"
#include "solve/ode/stepper.hpp"
#include "solve/ode/triggers.hpp"

namespace episweep::solve {

struct System {
  System(const Problem& problem, const model::SolverSettings& settings);

  /// The problem's states, then quadratures, then the sensitivities of both if there are seeds.
  Rhs rhs;
  Vector initial;
  std::size_t plain_size;  ///< Without the sensitivities.
  Switches switches;
  Expr exceeds_series;  ///< Whether the last step read a series beyond its limits.
  Triggers triggers;
  /// The problem's held values, and then their sensitivities if there are seeds.
  Vector held, held_initial;

  struct Watched {
    Expr x;         ///< With its switches frozen.
    Expr integral;  ///< A quadrature of `x`, or zero if there is none.
  };
  std::vector<Watched> watched;  ///< For each probe.
  Vector saved;

  struct Incidence {
    Expr value;  ///< The variable that stands for it in `watched` and `saved`.
    Expr width, integrand, quadrature;
  };
  std::vector<Incidence> incidences;

  /// For each lineage, what its states are to be multiplied by to give their true values.
  Vector units;

  /// The problem's, and each state's sensitivity as its seed.
  expr::Substitution seeds;

  bool has_arrays() const { return expr::width_of(rhs.y) > std::ssize(rhs.y); }
  bool is_quadrature(std::size_t i) const { return i % plain_size >= rhs.model_states; }
  Expr sensitivity(Expr e) const;
  /// The seeds for the rate of change along a solution that has these slopes.
  expr::Substitution along(const Vector& slopes) const;
};

/// The sum of the absolute values of all elements. The values have the sizes of `arrays`.
Expr sum_of_sizes(Vector values, const Vector& arrays);

/// How far below zero a count may fall without that being a failure.
Expr negative_slack(const Problem& problem, const model::SolverSettings& settings);
/// The same for a population that has these values.
Expr negative_slack(const Problem& problem, const model::SolverSettings& settings,
                    const Vector& values);

}  // namespace episweep::solve
