// Runs strategies over samples, side by side in the lanes and the threads.
#pragma once

#include "control/formulation.hpp"
#include "solve/engine.hpp"
#include "support/parallel.hpp"

namespace episweep::control {

using solve::Table;

struct StrategyValues {
  Table values;                  ///< A row for each sample and a column for each output.
  std::vector<Table> gradients;  ///< For each output, a column for each piece.
};

/// The study's, with tolerances tight enough that an optimiser sees smooth outputs.
model::SolverSettings tight_solver(const study::Study& study);

class StrategyEvaluator {
 public:
  /// The formulation must outlive it.
  StrategyEvaluator(const study::Study& study, const Formulation& problem,
                    const jit::Target& target, Workers workers);

  /// For each strategy, the outputs. `samples` has a column for each of the study's parameters.
  std::vector<Table> values(const std::vector<Eigen::VectorXd>& strategies,
                            const Table& samples) const;
  StrategyValues with_gradients(const Eigen::VectorXd& strategy, const Table& samples) const;

 private:
  Table parameters_for(const Eigen::VectorXd& strategy, const Table& samples) const;
  /// Calls `take` with the results of each block of rows, and the first of those rows.
  void in_blocks(const solve::Engine& engine, const Table& parameters, int runs_per_row,
                 const std::function<void(const solve::RunResults&, Eigen::Index)>& take) const;

  const Formulation& problem_;
  Workers workers_;
  std::optional<solve::Engine> plain_;
  std::optional<solve::Engine> differentiating_;
};

}  // namespace episweep::control
