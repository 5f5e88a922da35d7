// The solver's error, from a few runs that are repeated far more accurately.
#pragma once

#include <array>

#include "episweep/types/summary.hpp"
#include "sweep/runner.hpp"

namespace episweep::sweep {

/// Whether any output needs a run, and so has an error to find.
bool has_solver_error(const model::Model& model);

/// The request's results for these inputs, with a thousandth of the tolerances or half the fixed
/// step. `runner` is one for this request, or null if there is none yet.
ScenarioResults reference_runs(const study::Study& study, study::Request request,
                               const Runner* runner, const jit::Target& target,
                               const solve::Table& inputs, const Workers& workers);

/// From the values of one response in the same runs, of which those that failed are left out.
Accuracy accuracy_of(const model::SolverSettings& settings, const Eigen::ArrayXd& usual,
                     const Eigen::ArrayXd& reference);

/// For an output that needs no run: the approximate error of its equilibria and cycles.
double nominal_error(const model::Model& model, expr::Expr output, const Eigen::ArrayXd& values);

}  // namespace episweep::sweep
