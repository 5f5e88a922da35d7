// The equilibria that the engine itself finds, which seed a search and give it its scale.
#pragma once

#include "solve/steady/equilibrium.hpp"
#include "solve/steady/reproduction.hpp"
#include "support/lazy.hpp"

namespace episweep::bifurcation {

/// A model with time held fixed.
struct Autonomous {
  Autonomous(const model::Model& model, double start);

  model::Model model;
  double start;
  expr::Vector rates;
  std::vector<int> accumulators;  ///< The states that only other accumulators depend on,
  std::vector<int> core;          ///< and the rest.
};

/// Tables have a row for each value of the varied parameter, and NaN where there is no such state.
class InitialGuesses {
 public:
  InitialGuesses(const Autonomous& system, std::optional<int> varied, const jit::Target& target);

  struct DiseaseFreeGuess {
    Eigen::VectorXd r0;
    solve::Table disease_free;
  };
  DiseaseFreeGuess reproduction(const std::vector<double>& values) const;
  /// Where the run from the initial values comes to rest.
  solve::Table settled(const std::vector<double>& values) const;
  /// For each state of the core, a size that it has at one of these values.
  Eigen::VectorXd scales(const std::vector<double>& values) const;

 private:
  solve::Table parameters(const std::vector<double>& values) const;

  const Autonomous& system_;
  std::optional<int> varied_;
  std::optional<solve::ReproductionNumber> reproduction_;
  jit::Function initial_;
  solve::EquilibriumSolver whole_;
  Lazy<solve::EquilibriumSolver> core_;
};

}  // namespace episweep::bifurcation
