#include "calibrate/fit/surface.hpp"

#include <algorithm>

#include "study/request.hpp"

namespace episweep::calibrate {

model::SolverSettings solver_for_fit(const study::Study& study) {
  model::SolverSettings solver = study.solver;
  if (solver.dt || !study.time) return solver;
  constexpr double loosest_rtol = 1e-9, loosest_atol = 1e-11;
  solver.rtol = std::min(solver.rtol, loosest_rtol);
  solver.atol = std::min(solver.atol, loosest_atol);
  return solver;
}

LikelihoodSurface::LikelihoodSurface(const study::Study& study, int scenario,
                                     std::vector<int> profiled, const jit::Target& target,
                                     const Workers& workers)
    : study_(study),
      scenario_(study.scenarios[scenario]),
      coordinates_(study.design),
      workers_(workers),
      profiled_(std::move(profiled)) {
  // Most calls are for one point, and take as long as a full vector of them.
  constexpr std::int64_t calls_per_quantity = 500;
  const std::int64_t runs = calls_per_quantity * target.width;
  const model::SolverSettings solver = solver_for_fit(study);
  workers.for_each(2, [&](std::int64_t part) {
    if (part == 0) {
      likelihood_.emplace(study, LikelihoodOptions{.with_gradient = true,
                                                   .expected_runs = runs * inputs(),
                                                   .solver = solver,
                                                   .target = target});
      return;
    }
    outputs_.emplace(scenario_.model,
                     solve::EngineOptions{.time = study.time,
                                          .solver = solver,
                                          .saved_times = study.saved_times,
                                          .differentiated = profiled_,
                                          .with_respect_to = study.input_parameters,
                                          .target = target,
                                          .expected_runs = 1 + runs * std::ssize(profiled_)});
  });
}

solve::Table LikelihoodSurface::parameters_for(const Eigen::MatrixXd& inputs) const {
  return parameter_table(scenario_, study_.input_parameters, inputs);
}

double LikelihoodSurface::value_of(int quantity, double level) const {
  if (quantity >= inputs()) return level;
  const InputScale& scale = coordinates_.scale(quantity);
  return std::clamp(scale.value(level), scale.min, scale.max);
}

double LikelihoodSurface::level_of(int quantity, double value) const {
  return quantity < inputs() ? coordinates_.scale(quantity).coordinate(value) : value;
}

std::vector<minimize::Linearisation> LikelihoodSurface::linearise(const Eigen::MatrixXd& points,
                                                                  std::optional<int> held) const {
  Eigen::MatrixXd values(points.rows(), inputs());
  for (int row = 0; row < points.rows(); ++row)
    values.row(row) = coordinates_.inputs_at(points.row(row));
  const LogLikelihoods found = (*likelihood_)(values, workers_.stop);

  Eigen::VectorXd levels;
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(points.rows(), inputs());
  if (held && *held < inputs()) {
    const InputScale& scale = coordinates_.scale(*held);
    levels = values.col(*held).unaryExpr([&](double x) { return scale.coordinate(x); });
    slopes.col(*held) = values.col(*held).unaryExpr([&](double x) { return 1 / scale.slope(x); });
  } else if (held) {
    const int output = *held - inputs();
    const solve::RunResults results = outputs_->run(parameters_for(values), workers_.stop);
    const solve::Table& gradient =
        results.gradients.at(std::ranges::find(profiled_, output) - profiled_.begin());
    levels = results.outputs.col(output);
    for (int i = 0; const int parameter : study_.input_parameters) {
      if (std::ranges::count(scenario_.fixed, parameter) == 0)
        slopes.col(i) = gradient.col(parameter);
      ++i;
    }
  }

  std::vector<minimize::Linearisation> all;
  for (int row = 0; row < points.rows(); ++row) {
    const Eigen::MatrixXd jacobian = coordinates_.jacobian_at(points.row(row));
    auto& [functions, gradients] = all.emplace_back();
    functions.resize(held ? 2 : 1);
    gradients.resize(functions.size(), points.cols());
    functions[0] = found.statuses[row] == Status::ok ? -found.values[row] : NAN;
    gradients.row(0) = -found.gradients.row(row) * jacobian;
    if (!held) continue;
    functions[1] = levels[row];
    gradients.row(1) = slopes.row(row) * jacobian;
  }
  return all;
}

minimize::PenalisedProblem LikelihoodSurface::problem(std::optional<int> held) const {
  return {[this, held](const Eigen::MatrixXd& points) { return linearise(points, held); },
          coordinates_.lower, coordinates_.upper};
}

Eigen::VectorXd LikelihoodSurface::rough_log_likelihoods(const Eigen::MatrixXd& inputs) const {
  constexpr double looseness = 100;  // Any factor but 1 also spares the gradients.
  const Eigen::Index rows = likelihood_->preferred_rows();
  Eigen::VectorXd values(inputs.rows());
  workers_.for_each((inputs.rows() + rows - 1) / rows, [&](std::int64_t part) {
    const Eigen::Index first = part * rows, count = std::min(rows, inputs.rows() - first);
    values.segment(first, count) =
        (*likelihood_)(inputs.middleRows(first, count), workers_.stop, looseness).values;
  });
  return values;
}

Eigen::MatrixXd LikelihoodSurface::quantities_at(
    const std::vector<minimize::Iterate>& points) const {
  constexpr double tightness = 0.5;  // As above.
  Eigen::MatrixXd all(points.size(), inputs() + std::ssize(scenario_.model.outputs));
  const Eigen::Index rows = outputs_->preferred_rows();
  workers_.for_each((all.rows() + rows - 1) / rows, [&](std::int64_t part) {
    auto block = all.middleRows(part * rows, std::min(rows, all.rows() - part * rows));
    solve::GivenLogLikelihood given{Eigen::VectorXd(block.rows())};
    for (int row = 0; row < block.rows(); ++row) {
      const minimize::Iterate& point = points[part * rows + row];
      block.row(row).head(inputs()) = coordinates_.inputs_at(point.x);
      given.values[row] = -point.here.values[0];
    }
    block.rightCols(all.cols() - inputs()) =
        outputs_->run(parameters_for(block.leftCols(inputs())), workers_.stop, tightness, &given)
            .outputs;
  });
  return all;
}

}  // namespace episweep::calibrate
