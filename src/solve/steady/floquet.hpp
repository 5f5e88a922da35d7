// The growth of a few cases over one period of a periodically forced model.
#pragma once

#include "expr/derivative.hpp"
#include "solve/ode/sensitivity.hpp"
#include "solve/steady/dynamics.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

struct LinearSystem {
  int size;
  expr::SparseMatrix matrix;
  std::vector<expr::SparseMatrix> jumps;  ///< At each of the events, x grows by this times x.
};

/// For x' = A x, where A has no negative entry off its diagonal. It may depend on `t`, and on the
/// parameters and states of a system that is at the start of a periodic solution.
class Floquet {
 public:
  Floquet(const Dynamics& dynamics, expr::Expr period, const LinearSystem& linear,
          const Effort& effort);

  struct Growth {
    Eigen::VectorXd exponent;  ///< The logarithm of the largest Floquet multiplier.
    Table left, right;         ///< Its eigenvectors.
  };

  /// `arguments` are the parameters, then the states and the set parameters.
  Growth operator()(const Table& arguments, const std::atomic<bool>* stop) const;
  /// The derivatives of the exponent by the arguments.
  Table gradient(const Table& arguments, const Growth& growth, const std::atomic<bool>* stop) const;

 private:
  int size_;
  Integrator columns_;
  Lazy<ForwardSensitivity> sensitivity_;
};

/// The periodic R0 is the number by which F must be divided for the largest Floquet multiplier of
/// F - V to be 1 (Wang and Zhao 2008, doi:10.1007/s10884-008-9111-8). `floquet` is of `kappa` F -
/// V, and the column `kappa` of `arguments` is solved for. It is infinite if F has no effect, and
/// NaN if there is no root.
void solve_for_threshold(const Floquet& floquet, Table& arguments, int kappa,
                         const std::atomic<bool>* stop);

}  // namespace episweep::solve
