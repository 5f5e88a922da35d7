
#include <Eigen/LU>

#include "expr/overflow.hpp"

namespace episweep::solve {
namespace {

/// Its Jacobian may be constant by pieces, but then that depends on the states too.
bool is_affine(const expr::Vector& equations, const expr::SparseMatrix& jacobian,
               const expr::Vector& states) {
  expr::Vector must_be_constant = values_of(jacobian);
  for (const expr::Expr& node : expr::nodes_of(equations)) {
    if (is_logical(node.op()) || node.op() == expr::Op::floor) must_be_constant.push_back(node);
    if (node.op() == expr::Op::series) must_be_constant.push_back(node);
    if (node.op() == expr::Op::select) must_be_constant.push_back(node.operand(0));
  }
  return !depends_on(must_be_constant, states);
}

void fill_matrix(Eigen::MatrixXd& matrix, const expr::SparseMatrix& pattern, const Table& entries,
                 Eigen::Index row) {
  for (int k = 0; k < std::ssize(pattern); ++k)
    matrix(pattern[k].row, pattern[k].column) = entries(row, k);
}

}  // namespace

Newton::Newton(const Dynamics& dynamics, const Effort& effort)
    : conservation_(conserved_totals(dynamics.rates)),
      equations_(substitute(equilibrium_equations(conservation_, dynamics.states, dynamics.initial,
                                                  without_overflow(dynamics.rates)),
                            {{expr::time(), far_future}})),
      pattern_(expr::jacobian(equations_, dynamics.states)),
      is_linear_(is_affine(equations_, pattern_, dynamics.states)),
      residual_({dynamics.parameters, dynamics.states}, -1 * equations_, effort.target,
                effort.runs),
      jacobian_({dynamics.parameters, dynamics.states}, values_of(pattern_), effort.target,
                effort.runs),
      adjoint_([=, equations = equations_] {
        const expr::Vector multipliers = expr::symbols("multiplier", equations.size());
        return jit::Function({dynamics.parameters, dynamics.states, multipliers},
                             expr::gradient(-dot(multipliers, equations), dynamics.parameters),
                             effort.target, effort.runs);
      }) {}

Table Newton::solve(const Table& parameters, const Table& states, Table right,
                    bool transposed) const {
  const Eigen::Index size = states.cols();
  const Table entries = jacobian_(parameters, states);
  const auto is_diagonal = [](const expr::Entry& entry) { return entry.row == entry.column; };
  if (entries.cols() == size && std::ranges::all_of(pattern_, is_diagonal))
    return right.cwiseQuotient(entries);

  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  Eigen::PartialPivLU<Eigen::MatrixXd> lu(size);
  Eigen::VectorXd b(size);
  Eigen::VectorXd x(size);
  for (Eigen::Index row = 0; row < states.rows(); ++row) {
    fill_matrix(matrix, pattern_, entries, row);
    b = right.row(row);
    x = (transposed ? lu.compute(matrix.transpose()) : lu.compute(matrix)).solve(b);
    right.row(row) = x;
  }
  return right;
}

Table Newton::step(const Table& parameters, const Table& states) const {
  return solve(parameters, states, residual_(parameters, states), false);
}

std::vector<Stability> Newton::stability(const Table& parameters, const Table& states) const {
  const std::vector<int>& free = conservation_.independent;
  const auto size = std::ssize(free);
  const Table entries = jacobian_(parameters, states);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(states.cols(), states.cols());
  Eigen::MatrixXd reduced(size, size);
  std::vector<Stability> stabilities;
  for (Eigen::Index row = 0; row < states.rows(); ++row) {
    fill_matrix(matrix, pattern_, entries, row);
    // Each dependent state moves against the others in its total.
    for (Eigen::Index j = 0; j < size; ++j) {
      for (Eigen::Index i = 0; i < size; ++i) reduced(i, j) = matrix(free[i], free[j]);
      for (const int state : conservation_.dependent) {
        if (matrix(state, free[j]) == 0) continue;
        for (Eigen::Index i = 0; i < size; ++i)
          reduced(i, j) -= matrix(free[i], state) * matrix(state, free[j]);
      }
    }
    stabilities.push_back(stability_of(reduced));
  }
  return stabilities;
}

Table Newton::gradient(const Table& parameters, const Table& states, const Table& weights) const {
  return (*adjoint_)(parameters, states, solve(parameters, states, weights, true));
}

}  // namespace episweep::solve
