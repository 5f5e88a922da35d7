// The run of one scenario, which sums the log-densities of its observations as it passes them.
#pragma once

#include "calibrate/likelihood.hpp"

namespace episweep::calibrate {

class ObservedRun {
 public:
  ObservedRun(const study::Study& study, int scenario, const LikelihoodOptions& options);

  int scenario() const { return scenario_; }
  const solve::Engine& engine() const { return *engine_; }

  /// Moves what the engine saved into the places of this scenario's tables.
  void take_pointwise(const solve::RunResults& results, std::vector<Pointwise>& all) const;

 private:
  struct Table {
    int index;  ///< Among the study's.
    /// For each observation, its column in what is saved: its stop, and within that its element.
    std::vector<Eigen::Index> columns;
  };

  void lay_out_data(solve::EngineOptions& options);
  expr::Expr add_table(model::Model& model, solve::EngineOptions& options, int index,
                       bool pointwise) const;

  const study::Study& study_;
  int scenario_;
  std::vector<Table> tables_;
  std::optional<solve::Engine> engine_;
};

}  // namespace episweep::calibrate
