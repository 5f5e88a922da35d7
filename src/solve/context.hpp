// What is known of a block of samples so far, as the engine works through its stages.
#pragma once

#include "solve/engine.hpp"

namespace episweep::solve {

/// The quantities that outputs are made of are the parameters, then R0, then the probes,
/// element by element.
expr::Vector quantities_of(const model::Model& model);

struct EvaluationContext {
  EvaluationContext(const Table& parameters, std::size_t quantities, const std::atomic<bool>* stop);

  /// The gradient by the parameters of something whose partial derivatives by the quantities
  /// stand in the first columns of `partial`.
  Table total_gradient(const Eigen::Ref<const Table>& partial) const;

  bool wants_gradients() const { return tightness == 1; }

  const Table& parameters;
  const std::atomic<bool>* stop;
  double tightness = 1;  ///< As for `Engine::run`.
  Table values;          ///< A column for each quantity; NaN until it is known.
  /// For R0 and each probe, the gradient by the parameters; empty unless it is needed.
  std::vector<Table> gradients;
  RunResults results;
};

}  // namespace episweep::solve
