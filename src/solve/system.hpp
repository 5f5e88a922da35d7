// The equations that are really integrated for a `Problem`.
#pragma once

#include "solve/problem.hpp"
#include "solve/stepper.hpp"
#include "solve/switches.hpp"

namespace episweep::solve {

struct System {
  System(const Problem& problem, const model::SolverSettings& settings);

  /// The problem's states, then quadratures, then the derivatives of both if there is a direction.
  Rhs rhs;
  Vector initial;
  std::size_t plain_size;  ///< Without the derivatives.
  Switches switches;

  struct Watched {
    Expr x;         ///< With its switches frozen.
    Expr integral;  ///< A quadrature of `x`, or zero if there is none.
  };
  std::vector<Watched> watched;  ///< For each probe.
  Vector saved;
  /// For each lineage, what its states are to be multiplied by to give their true values.
  Vector units;

  /// The seeds for derivatives in the problem's direction.
  expr::Substitution seeds;

  bool is_quadrature(std::size_t i) const { return i % plain_size >= rhs.model_states; }
  Expr change(Expr e) const;
  /// The seeds for the rate of change along a solution that has these slopes.
  expr::Substitution along(const Vector& slopes) const;
};

/// How far below zero a count may stray without that being a failure.
Expr negative_slack(const Problem& problem, const model::SolverSettings& settings);

}  // namespace episweep::solve
