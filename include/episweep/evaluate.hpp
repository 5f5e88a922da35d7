// A model as a function in memory: parameter values in, outputs out.
#pragma once

#include <atomic>
#include <memory>

#include "episweep/results.hpp"
#include "episweep/study.hpp"
#include "episweep/types/run.hpp"
#include "episweep/types/status.hpp"

namespace episweep {

/// A row for each sample and a column for each parameter, in row-major order.
struct Matrix {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::vector<double> values;
};

struct EvaluateOptions {
  /// What the matrix's columns are; empty for the study's inputs. Other parameters keep their
  /// stated values, and a value that a scenario sets replaces the one in the matrix.
  std::vector<std::string> parameters;
  std::vector<std::string> scenarios;     ///< Empty for all.
  std::vector<std::string> trajectories;  ///< States, definitions or `Rt`, at the saved times.
  std::vector<std::string> gradients;     ///< The outputs to differentiate.
  std::string cpu;                        ///< LLVM's name for the CPU; empty for the host.
  int threads = 0;                        ///< For each call. 0 for all that are available.
  /// About how many rows all calls will have together. It sets the time spent on compiling, and
  /// changes no result.
  std::int64_t expected_rows = 100'000;
  /// Set it, from any thread, to make the calls throw `Stopped`.
  const std::atomic<bool>* stop = nullptr;
};

/// The numbers are those that `run` gives for the same values, bit for bit. A failed run has NaN
/// in all that it did not reach.
struct Evaluation {
  /// The labels of the axes `scenario`, `output`, `parameter` and `time`.
  std::vector<std::string> scenarios, output_names, parameters;
  std::vector<double> time;

  std::vector<Status> statuses;  ///< (scenario, sample)
  Array outputs;                 ///< (scenario, sample, output)
  /// For each of the options' trajectories: (scenario, sample, time), and then any dimensions.
  std::vector<Array> trajectories;
  /// For each of the options' gradients: (scenario, sample, parameter). They are exact derivatives
  /// by the matrix's columns, and not normalised.
  std::vector<Array> gradients;
};

/// For one call of an `Evaluator`.
struct CallOptions {
  const std::atomic<bool>* stop = nullptr;  ///< If given, it replaces the evaluator's own.
  /// Called often, from one thread at a time.
  std::function<void(const Progress&)> on_progress;
};

/// A study that is compiled once, for many calls. Threads may call at once. Copies are cheap.
class Evaluator {
 public:
  /// Throws `InputError` for a name that the study does not have.
  explicit Evaluator(const Study& study, const EvaluateOptions& options = {});

  /// Throws `InputError` for a matrix of the wrong shape, or with a value that is not finite,
  /// and `Error` if the results would not fit in memory.
  Evaluation operator()(const Matrix& values, const CallOptions& options = {}) const;

 private:
  struct Compiled;
  std::shared_ptr<const Compiled> compiled_;
};

/// Compiles for one call.
Evaluation evaluate(const Study& study, const Matrix& values, EvaluateOptions options = {});

}  // namespace episweep
