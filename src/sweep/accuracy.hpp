// The solver's error, from a few runs that are repeated far more accurately.
#pragma once

#include <array>

#include "sweep/runner.hpp"

namespace episweep::sweep {

/// The setting that would mend an error. The numbers are those of the result file.
enum class Remedy : std::uint8_t { none = 0, rtol = 1, atol = 2, dt = 3 };
inline constexpr std::array remedy_names = {"none", "rtol", "atol", "dt"};

struct Accuracy {
  double error = NAN;  ///< The largest that was found. NaN if no run could be compared.
  Remedy remedy = Remedy::none;
  double remedy_value = NAN;
};

/// Whether any of the study's indices or outputs needs a run, and so has an error to find.
bool has_solver_error(const study::Study& study);

/// Each scenario's results for these inputs, with a thousandth of the tolerances or half the fixed
/// step. `runner` is the study's own, or null if there is none at hand.
std::vector<solve::Results> reference_runs(const study::Study& study, const Runner* runner,
                                           const jit::Target& target, const solve::Table& inputs,
                                           int threads, const std::atomic<bool>* stop);

/// From the values of one response in the same runs, of which those that failed are left out.
Accuracy accuracy_of(const model::SolverSettings& settings, const Eigen::ArrayXd& usual,
                     const Eigen::ArrayXd& reference);

/// For an output that needs no run: about what its equilibria and periodic solutions are good to.
double nominal_error(const model::Model& model, expr::Expr output, const Eigen::ArrayXd& values);

/// A sentence, or nothing if there is no remedy to name.
std::string on_accuracy(const std::string& output, const Accuracy& accuracy);
/// The same for a wave that grew out of next to nothing in so many runs.
std::string on_regrowth(std::int64_t runs, std::int64_t among);

}  // namespace episweep::sweep
