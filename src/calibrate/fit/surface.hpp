// The likelihood and the outputs as functions of a fit's variables.
#pragma once

#include "calibrate/fit/coordinates.hpp"
#include "calibrate/likelihood.hpp"
#include "minimize/newton.hpp"
#include "support/parallel.hpp"

namespace episweep::calibrate {

/// Quantities are counted through the inputs and then the outputs. Threads may call at once.
class LikelihoodSurface {
 public:
  /// Only the outputs in `profiled` can be held by a problem.
  LikelihoodSurface(const study::Study& study, int scenario, std::vector<int> profiled,
                    const jit::Target& target, const Workers& workers);

  const study::Study& study() const { return study_; }
  const Coordinates& coordinates() const { return coordinates_; }
  int inputs() const { return static_cast<int>(study_.design.inputs.size()); }

  /// It minimises the negative log-likelihood, which is infinite where the data are impossible and
  /// NaN where a run fails. Its second function is the quantity `held`, an input on its own scale.
  minimize::PenalisedProblem problem(std::optional<int> held = {}) const;
  /// The value of a quantity, from that second function, and the reverse.
  double value_of(int quantity, double level) const;
  double level_of(int quantity, double value) const;

  /// For each row of inputs, at a loose tolerance.
  Eigen::VectorXd rough_log_likelihoods(const Eigen::MatrixXd& inputs) const;
  /// A row for each point, and a column for each quantity.
  Eigen::MatrixXd quantities_at(const std::vector<minimize::Iterate>& points) const;

 private:
  std::vector<minimize::Linearisation> linearise(const Eigen::MatrixXd& points,
                                                 std::optional<int> held) const;
  solve::Table parameters_for(const Eigen::MatrixXd& inputs) const;

  const study::Study& study_;
  const study::Scenario& scenario_;
  Coordinates coordinates_;
  Workers workers_;
  std::vector<int> profiled_;
  std::optional<Likelihood> likelihood_;
  std::optional<solve::Engine> outputs_;
};

/// The study's, with tolerances that leave the likelihood smooth enough for Newton's method.
model::SolverSettings solver_for_fit(const study::Study& study);

}  // namespace episweep::calibrate
