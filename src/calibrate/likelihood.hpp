// The log-likelihood of a study's observations, compiled once for many values of its inputs.
#pragma once

#include <atomic>
#include <memory>

#include "solve/engine.hpp"
#include "study/study.hpp"

namespace episweep::calibrate {

struct LikelihoodOptions {
  bool with_gradient = false;
  /// About how many rows will be asked for. It sets the effort spent on compiling, never a result.
  std::int64_t expected_runs = 1;
  std::optional<model::SolverSettings> solver;  ///< By default the study's.
  jit::Target target = jit::find_target();
};

struct LogLikelihoods {
  /// With all constants. It is minus infinity, and never NaN, for a run that failed and for one
  /// that cannot produce the data.
  Eigen::VectorXd values;
  /// A column for each input, if asked for. It is of no use where the value is not finite.
  Eigen::MatrixXd gradients;
  std::vector<Status> statuses;  ///< `ok` also where the run merely cannot produce the data.
};

class Likelihood {
 public:
  /// Throws `InputError` if the study has no observations. The study must outlive this.
  explicit Likelihood(const study::Study& study, const LikelihoodOptions& options = {});
  Likelihood(Likelihood&&) noexcept;
  ~Likelihood();

  /// Runs each row of `inputs`, which has a column for each of the design's, on the calling thread.
  /// Threads may call at once. A row's bits do not depend on the other rows. Once `stop` is set,
  /// the call soon throws `Stopped`.
  LogLikelihoods operator()(const Eigen::MatrixXd& inputs,
                            const std::atomic<bool>* stop = nullptr) const;

  /// A number of rows for one call that keeps the lanes busy and the memory small.
  int preferred_rows() const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

/// Why no row of `inputs` has a finite likelihood, as a message for the user. It names the
/// observation that most of them cannot produce, with its file and row, or says how the runs failed.
std::string explain_zero_likelihood(const study::Study& study, const Eigen::MatrixXd& inputs);

}  // namespace episweep::calibrate
