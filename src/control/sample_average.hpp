// The sample-average problem: the goals over one fixed set of samples.
#pragma once

#include "control/evaluator.hpp"
#include "minimize/problem.hpp"

namespace episweep::control {

/// A strategy, with the values of the goals there.
struct Iterate {
  Eigen::VectorXd strategy;
  Table values;            ///< As in `StrategyValues`.
  Eigen::VectorXd levels;  ///< Of each goal; infinite where it has no value.
  double violation = 0;    ///< Of the worst constraint, as a share of its spread.

  double objective() const { return levels[0]; }
  bool is_defined() const { return levels.allFinite(); }
  bool is_feasible() const { return is_defined() && violation <= 0; }
  bool is_better_than(const Iterate& other) const;
};

/// A sample quantile is not smooth. It is either smoothed, to choose which samples may violate it,
/// or replaced by a constraint on each of the samples that are nearest to meeting it.
enum class QuantileForm { smoothed, exact };

class SampleAverageProblem {
 public:
  using Cells = std::vector<std::pair<int, int>>;  ///< Each is a sample and an output.

  /// The goals' spreads are taken over the strategies of `survey`.
  SampleAverageProblem(const Formulation& problem, const StrategyEvaluator& evaluator,
                       Table samples, const std::vector<Eigen::VectorXd>& survey);

  /// The same goals and spreads over other samples.
  SampleAverageProblem over(Table samples) const;

  const std::vector<Iterate>& survey() const { return survey_; }
  bool has_quantiles() const;
  Iterate iterate(const Eigen::VectorXd& strategy) const;
  /// The result refers to this object. With `zoomed`, the units follow the size of the controls,
  /// which may be far less than their ranges.
  minimize::SmoothProblem smooth_problem(const Iterate& near, QuantileForm quantiles,
                                         bool zoomed) const;
  /// What counts as a large change in the objective, starting from this value.
  double scale(double objective) const;
  /// For each constraint, whether the strategy lies on its boundary.
  std::vector<bool> active(const Iterate& iterate) const;

 private:
  /// One function of a smooth problem: the mean of some cells.
  struct Term {
    int goal;
    Cells cells;
  };

  Iterate iterate(const Eigen::VectorXd& strategy, Table values) const;
  std::vector<Term> terms(const Table& values, QuantileForm quantiles) const;
  minimize::Linearisation linearise(const std::vector<Term>& terms,
                                    const StrategyValues& found) const;
  /// With no `fixed` terms, they are the smoothed ones at `strategy`.
  minimize::Linearisation linearise(const Eigen::VectorXd& strategy,
                                    const std::vector<Term>& fixed) const;
  Eigen::VectorXd units(const Eigen::VectorXd& strategy, bool zoomed) const;

  const Formulation& problem_;
  const StrategyEvaluator& evaluator_;
  Table samples_;
  Eigen::VectorXd spreads_;
  Eigen::VectorXd allowances_;  ///< By how much an equality may miss.
  std::vector<Iterate> survey_;
};

}  // namespace episweep::control
