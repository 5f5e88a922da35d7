#include "solve/reproduction.hpp"

#include <algorithm>

#include "solve/equilibrium.hpp"
#include "solve/sparse_lu.hpp"

namespace episweep::solve {

using expr::Expr;
using expr::Vector;

/// F V⁻¹ among the states that new infections enter, by columns. The other rows are zero, so this
/// has the same spectral radius (Diekmann et al. 2010, doi:10.1098/rsif.2009.0386).
struct SmallMatrix {
  int size = 0;
  Vector entries;
  Expr valid;  ///< Whether F has no negative entry, and the infected die out without it.
};

namespace {

SmallMatrix small_matrix(const model::NextGeneration& parts) {
  const int infected = static_cast<int>(parts.infected.size());
  expr::SparseMatrix minus_v = parts.v;
  for (expr::Entry& entry : minus_v) entry.value = -entry.value;
  const SparseLu v(0, minus_v, infected);

  std::vector<int> entered;
  Expr lowest;
  Expr highest;
  for (const expr::Entry& entry : parts.f) {
    if (entered.empty() || entered.back() != entry.row) entered.push_back(entry.row);
    lowest = lesser(entry.value, lowest);
    highest = greater(entry.value, highest);
  }
  SmallMatrix matrix{static_cast<int>(entered.size()), {}, v.sound() && lowest >= -1e-12 * highest};
  for (const int state : entered) {
    Vector one_case(infected);
    one_case[state] = 1;
    const Vector time_spent = v.solve(one_case);
    Vector offspring(infected);
    for (const auto& [row, column, rate] : parts.f) offspring[row] += rate * time_spent[column];
    matrix.entries = join(matrix.entries, pick(offspring, entered));
  }
  return matrix;
}

/// With left and right eigenvectors scaled so that w.v = 1, the derivative of a simple eigenvalue
/// is that of w K v with the vectors held fixed.
jit::Function eigenvalue_gradient(const SmallMatrix& matrix, const Dynamics& disease_free,
                                  const Effort& effort) {
  const Vector left = expr::symbols("left", matrix.size);
  const Vector right = expr::symbols("right", matrix.size);
  Expr form;
  for (int j = 0; j < matrix.size; ++j) {
    const auto column = matrix.entries.begin() + j * matrix.size;
    form += right[j] * dot(left, {column, column + matrix.size});
  }
  return {{disease_free.parameters, disease_free.states, left, right},
          gradient(form, join(disease_free.parameters, disease_free.states)),
          effort.target,
          effort.runs};
}

}  // namespace

struct ReproductionNumber::Parts {
  Parts(const model::Model& model, const model::NextGeneration& parts, const Effort& effort)
      : states(std::ssize(model.states)),
        uninfected(parts.uninfected),
        dynamics{parameter_symbols(model), pick(state_symbols(model), uninfected),
                 parts.disease_free_start, parts.disease_free_rates},
        equilibrium(dynamics, effort),
        matrix(small_matrix(parts)),
        entries({dynamics.parameters, dynamics.states}, join(matrix.entries, {matrix.valid}),
                effort.target, effort.runs),
        gradient([=, this] { return eigenvalue_gradient(matrix, dynamics, effort); }) {}

  Eigen::Index states;
  std::vector<int> uninfected;
  Dynamics dynamics;
  Equilibrium equilibrium;
  SmallMatrix matrix;
  jit::Function entries;
  Lazy<jit::Function> gradient;
};

ReproductionNumber::ReproductionNumber(const model::Model& model, double start,
                                       const jit::Target& target, std::int64_t expected_runs)
    : parts_(std::make_unique<Parts>(model, model::next_generation(model, start),
                                     Effort{target, static_cast<double>(expected_runs)})) {}

ReproductionNumber::ReproductionNumber(ReproductionNumber&&) noexcept = default;
ReproductionNumber::~ReproductionNumber() = default;

Reproduction ReproductionNumber::operator()(const Table& parameters, bool with_gradient,
                                            const std::atomic<bool>* stop) const {
  const Eigen::Index count = parameters.rows();
  const int size = parts_->matrix.size;
  Settled settled = parts_->equilibrium(parameters, stop);
  Reproduction result{Eigen::VectorXd::Constant(count, NAN), std::vector(count, Cause::none),
                      Table::Zero(count, parts_->states)};
  for (Eigen::Index row = 0; row < count; ++row) {
    auto states = settled.states.row(row);
    if (!states.allFinite() || (states.array() < -1e-9 * states.lpNorm<1>()).any()) {
      states.setConstant(NAN);
      result.causes[row] = Cause::no_disease_free_state;
    } else {
      states = states.cwiseMax(0);
    }
  }
  result.disease_free(Eigen::all, parts_->uninfected) = settled.states;

  const Table entries = parts_->entries(parameters, settled.states);
  Table left = Table::Constant(count, size, NAN);
  Table right = left;
  Eigen::MatrixXd matrix(size, size);
  PerronRoot perron;
  for (Eigen::Index row = 0; row < count; ++row) {
    if (result.causes[row] != Cause::none) continue;
    for (Eigen::Index k = 0; k < matrix.size(); ++k) matrix(k) = entries(row, k);
    if (entries(row, matrix.size()) != 0 && matrix.allFinite()) result.r0[row] = perron(matrix);
    if (std::isnan(result.r0[row])) {
      result.causes[row] = Cause::no_next_generation;
    } else if (with_gradient) {
      right.row(row) = perron.vector();
      matrix.transposeInPlace();
      perron(matrix);
      left.row(row) = perron.vector() / right.row(row).dot(perron.vector());
    }
  }
  if (!with_gradient) return result;

  const Table partial = (*parts_->gradient)(parameters, settled.states, left, right);
  result.gradient =
      partial.leftCols(parameters.cols()) +
      parts_->equilibrium.gradient(parameters, settled, partial.rightCols(settled.states.cols()),
                                   result.r0, stop);
  return result;
}

}  // namespace episweep::solve
