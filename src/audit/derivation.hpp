// R0 of one scenario at its stated values, with every step that leads to it.
#pragma once

#include "audit/disease_free.hpp"
#include "study/study.hpp"

namespace episweep::audit {

struct Quantity {
  std::optional<expr::Expr> formula;
  double value;
};

struct Sensitivity {
  std::string output;
  double value;
  std::vector<double> indices;  ///< (∂y/∂p)(p/y) for each parameter.
};

struct Derivation {
  std::vector<Quantity> disease_free;  ///< For each state.
  std::vector<int> infected;           ///< The states that the rest follows.
  expr::Vector new_infections;
  /// A state's name in these stands for its disease-free value.
  expr::SparseMatrix f, v;
  Eigen::MatrixXd f_values, v_values;
  Quantity r0;
  std::optional<double> period;  ///< If R0 is the periodic one.
  double initial_rt = NAN;       ///< NaN for a periodic model.
  /// Sentences: on how the model was read, on how R0 misleads, and on why it cannot be right.
  std::vector<std::string> notes, warnings;
  std::string contradiction;
  /// R0, then the other outputs that need no trajectory.
  std::vector<Sensitivity> sensitivities;
  /// For each parameter, the value nearest its own at which R0 = 1, or NaN.
  std::vector<double> critical;
  /// The way from its own value to that one, in per cent of its own size. NaN if that is zero.
  std::vector<double> critical_change;
  std::vector<int> ranking;  ///< The parameters, by the size of R0's index.
};

/// Throws `InputError`, which says what to add, unless the study has `[r0]`.
void require_infection(const study::Study& study);

/// Throws `Error` with the reason if there is no R0.
Derivation derive_r0(const study::Study& study, const study::Scenario& scenario,
                     const jit::Target& target);

}  // namespace episweep::audit
