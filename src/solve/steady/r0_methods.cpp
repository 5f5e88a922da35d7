#include "solve/steady/r0_methods.hpp"

#include <algorithm>

#include "jit/function.hpp"
#include "solve/steady/floquet.hpp"
#include "solve/steady/next_generation_matrix.hpp"
#include "solve/steady/spectrum.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;

class AutonomousR0 {
 public:
  AutonomousR0(const model::Model& model, const model::NextGeneration& parts,
               const Dynamics& disease_free, const Effort& effort)
      : matrix_(parts.invasion, *model.infection),
        entries_({disease_free.parameters, disease_free.states},
                 join(matrix_.entries, {matrix_.dies_out && has_right_signs(parts.invasion)}),
                 effort.target, effort.runs),
        gradient_([=, this] { return eigenvalue_gradient(disease_free, effort); }) {}

  R0AtState operator()(const Table& parameters, const Table& states, bool with_gradient,
                       const std::atomic<bool>* /*stop*/) const {
    const Eigen::Index count = parameters.rows();
    R0AtState result{Eigen::VectorXd::Constant(count, NAN)};
    const Table entries = entries_(parameters, states);
    Table left = Table::Constant(count, matrix_.size, NAN);
    Table right = left;
    Eigen::MatrixXd matrix(matrix_.size, matrix_.size);
    PerronRoot perron;
    for (Eigen::Index row = 0; row < count; ++row) {
      for (Eigen::Index k = 0; k < matrix.size(); ++k) matrix(k) = entries(row, k);
      if (entries(row, matrix.size()) != 0 && matrix.allFinite()) result.r0[row] = perron(matrix);
      if (!with_gradient || std::isnan(result.r0[row])) continue;
      right.row(row) = perron.vector();
      matrix.transposeInPlace();
      perron(matrix);
      left.row(row) = perron.vector() / right.row(row).dot(perron.vector());
    }
    if (with_gradient) result.gradient = (*gradient_)(parameters, states, left, right);
    return result;
  }

 private:
  /// With left and right eigenvectors scaled so that w.v = 1, the derivative of a simple eigenvalue
  /// is that of w K v with the vectors held fixed.
  jit::Function eigenvalue_gradient(const Dynamics& disease_free, const Effort& effort) const {
    const Vector left = expr::symbols("left", matrix_.size);
    const Vector right = expr::symbols("right", matrix_.size);
    Expr form;
    for (int j = 0; j < matrix_.size; ++j) {
      const auto column = matrix_.entries.begin() + static_cast<std::ptrdiff_t>(j) * matrix_.size;
      form += right[j] * dot(left, {column, column + matrix_.size});
    }
    return {{disease_free.parameters, disease_free.states, left, right},
            gradient(form, join(disease_free.parameters, disease_free.states)),
            effort.target,
            effort.runs};
  }

  NextGenerationMatrix matrix_;
  jit::Function entries_;
  Lazy<jit::Function> gradient_;
};

Expr kappa_symbol() { return expr::symbol("#kappa"); }

Floquet floquet_of(const model::Model& model, const model::NextGeneration& parts,
                   Dynamics disease_free, const Effort& effort) {
  const model::Matrices matrices = without_dead_ends(parts.invasion, *model.infection);
  expr::SparseMatrix matrix;
  for (const auto& [row, column, value] : matrices.f)
    matrix.push_back({row, column, kappa_symbol() * value});
  for (const auto& [row, column, value] : matrices.v) matrix.push_back({row, column, -value});
  disease_free.parameters.push_back(kappa_symbol());
  return {disease_free,
          *model.infection->period,
          {static_cast<int>(parts.infected.size()), matrix,
           parts.events.jumps_of(pick(state_symbols(model), parts.infected))},
          effort};
}

class PeriodicR0 {
 public:
  PeriodicR0(const model::Model& model, const model::NextGeneration& parts,
             const Dynamics& disease_free, const Effort& effort)
      : states_(std::ssize(disease_free.states)),
        floquet_(floquet_of(model, parts, disease_free, effort)),
        signs_(
            {disease_free.parameters, disease_free.states, {phase()}},
            {substitute(has_right_signs(parts.invasion),
                        {{expr::time(), disease_free.start + *model.infection->period * phase()}})},
            effort.target, effort.runs * phases) {}

  R0AtState operator()(const Table& parameters, const Table& states, bool with_gradient,
                       const std::atomic<bool>* stop) const {
    const Eigen::Index count = parameters.rows();
    const int kappa = static_cast<int>(parameters.cols());
    Table arguments = beside(beside(parameters, Table::Ones(count, 1)), states);
    solve_for_threshold(floquet_, arguments, kappa, stop);
    for (int k = 0; k < phases; ++k) {
      const Table are_right = signs_(parameters, Table(states.leftCols(states_)),
                                     Table::Constant(count, 1, (k + 0.5) / phases));
      arguments.col(kappa) = (are_right.array() == 0).select(NAN, arguments.col(kappa));
    }
    R0AtState result{arguments.col(kappa).cwiseInverse()};
    if (!with_gradient) return result;

    // The exponent stays zero as kappa follows the other arguments.
    Table slopes = floquet_.gradient(arguments, floquet_(arguments, stop), stop);
    const Eigen::ArrayXd factor = result.r0.array().square() / slopes.col(kappa).array();
    slopes.array().colwise() *= factor;
    result.gradient = beside(slopes.leftCols(kappa), slopes.rightCols(states.cols()));
    return result;
  }

 private:
  /// The times within a period at which the signs of F and V are looked at.
  static constexpr int phases = 64;
  static Expr phase() { return expr::symbol("#phase"); }

  Eigen::Index states_;  ///< Without the set parameters.
  Floquet floquet_;
  jit::Function signs_;
};

}  // namespace

R0Method r0_method(const model::Model& model, const model::NextGeneration& parts,
                   const Dynamics& disease_free, const Effort& effort) {
  const auto shared = [](auto method) -> R0Method {
    return [method](auto&&... arguments) { return (*method)(arguments...); };
  };
  if (model.infection->period && parts.depends_on_time) {
    return shared(std::make_shared<PeriodicR0>(model, parts, disease_free, effort));
  }
  return shared(std::make_shared<AutonomousR0>(model, parts, disease_free, effort));
}

}  // namespace episweep::solve
