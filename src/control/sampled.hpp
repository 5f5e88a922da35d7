// The goals over one set of samples: how a strategy stands, and the smooth problem around it.
#pragma once

#include "control/evaluator.hpp"
#include "control/programme.hpp"

namespace episweep::control {

struct Standing {
  Eigen::VectorXd strategy;
  Table values;            ///< As in `Evaluation`.
  Eigen::VectorXd levels;  ///< Of each goal; infinite where it has no value.
  double violation = 0;    ///< Of the worst constraint, as a share of its spread.

  double objective() const { return levels[0]; }
  bool is_defined() const { return levels.allFinite(); }
  bool is_feasible() const { return is_defined() && violation <= 0; }
  bool beats(const Standing& other) const;
};

/// A quantile is jagged. It is either blurred, to find which samples to give up, or replaced by a
/// constraint on each of the samples that are nearest to meeting it.
enum class Quantiles { blurred, exact };

class Sampled {
 public:
  using Cells = std::vector<std::pair<int, int>>;  ///< Each is a sample and an output.

  /// The goals' spreads are taken over the strategies of `survey`.
  Sampled(const Formulation& problem, const Evaluator& evaluator, Table samples,
          const std::vector<Eigen::VectorXd>& survey);

  /// The same goals and spreads over other samples.
  Sampled over(Table samples) const;

  const std::vector<Standing>& survey() const { return survey_; }
  bool has_quantiles() const;
  Standing standing(const Eigen::VectorXd& strategy) const;
  /// It refers to this object. With `zoomed`, the units follow the size of the controls, which may
  /// be far less than their ranges.
  Programme programme(const Standing& near, Quantiles quantiles, bool zoomed) const;
  /// What counts as a large change in the objective, from this value.
  double scale(double objective) const;
  /// For each constraint, whether the strategy presses against it.
  std::vector<bool> active(const Standing& standing) const;

 private:
  /// One function of a programme: the mean of some cells.
  struct Term {
    int goal;
    Cells cells;
  };

  Standing standing(const Eigen::VectorXd& strategy, Table values) const;
  std::vector<Term> terms(const Table& values, Quantiles quantiles) const;
  Linearisation linearise(const std::vector<Term>& terms, const Evaluation& found) const;
  /// With no `fixed` terms, they are the blurred ones at `strategy`.
  Linearisation linearise(const Eigen::VectorXd& strategy, const std::vector<Term>& fixed) const;
  Eigen::VectorXd units(const Eigen::VectorXd& strategy, bool zoomed) const;

  const Formulation& problem_;
  const Evaluator& evaluator_;
  Table samples_;
  Eigen::VectorXd spreads_;
  Eigen::VectorXd allowances_;  ///< By how much an equality may miss.
  std::vector<Standing> survey_;
};

}  // namespace episweep::control
