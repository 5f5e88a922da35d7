// A model compiled for sweeping: parameter values in, outputs out.
#pragma once

#include <Eigen/Core>
#include <atomic>
#include <memory>

#include "jit/target.hpp"
#include "solve/firing_log.hpp"
#include "solve/outcome.hpp"
#include "solve/table.hpp"

namespace episweep::solve {

class ReproductionNumber;

/// What to compute beside the outputs.
struct EngineOptions {
  std::optional<model::TimeSpan> time;  ///< Without it nothing is integrated.
  model::SolverSettings solver;
  std::vector<model::Named> trajectories;  ///< Of states, `t` and parameters.
  std::vector<double> saved_times;         ///< Never falling, and within `time`.
  SavedTimeData data;
  bool with_r0 = true;              ///< If not, R0 is NaN, and its absence is no failure.
  std::vector<int> differentiated;  ///< Indices of the outputs whose gradients are wanted.
  /// Indices of the parameters that those gradients are needed for; all if not given.
  std::optional<std::vector<int>> with_respect_to;
  jit::Target target = jit::find_target();
  /// About how many runs will be asked for. It sets the effort spent on compiling, never a result.
  std::int64_t expected_runs = 1;
  int logged_firings = 0;  ///< How many of each event's firings are reported.
};

/// A run that failed has NaN for all that needs its trajectory, and for the saved times that it
/// did not reach. A run with no R0 has NaN for all that needs R0.
struct RunResults {
  std::vector<Outcome> outcomes;
  Table outputs;                       ///< A column for each output.
  std::vector<RowTable> trajectories;  ///< For each one requested, a column for each saved time,
                                       ///< and within that for each element.
  /// For each differentiated output y, a column for each parameter p: ∂y/∂p, not normalised.
  /// Columns that `with_respect_to` leaves out hold nothing of use.
  std::vector<Table> gradients;
  std::vector<FiringLog> firings;  ///< For each run, if they are logged.
};

/// The value of the probe of this kind in each run, and its gradient if that is needed.
struct GivenLogLikelihood {
  Eigen::VectorXd values;
  Table gradient;
};

class Engine {
 public:
  /// The parameters' stated values play no part, so scenarios that differ in numbers alone can
  /// share an engine.
  Engine(const model::Model& model, const EngineOptions& options);
  Engine(Engine&&) noexcept;
  ~Engine();

  /// Runs each row of `parameters`, which has a column for each of the model's, on the calling
  /// thread. Threads may call at once. A row's results do not depend on the other rows.
  /// Once `stop` is set, the call soon throws `Stopped`.
  /// Both tolerances are multiplied by `tightness`. Unless that is 1, the gradients are of no use.
  RunResults run(const Table& parameters, const std::atomic<bool>* stop = nullptr,
                 double tightness = 1, const GivenLogLikelihood* given = nullptr) const;

  /// A number of rows for `run` that keeps the lanes busy and the memory small.
  int preferred_rows() const;

  /// The arithmetic in an ordinary step of a run. Zero if nothing is integrated.
  double operations_per_step() const;
  /// Null for a model without `[r0]`.
  const ReproductionNumber* reproduction() const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

/// The normalised indices (∂y/∂p)(p/y): zero where p is zero, and NaN where y is.
Table normalised(const Table& gradient, const Table& parameters, const Eigen::VectorXd& output);

/// The model's stated parameter values, as one row.
Table stated_parameters(const model::Model& model);

}  // namespace episweep::solve
