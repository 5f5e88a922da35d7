// The basic reproduction number of each sample, and its exact gradient.
#pragma once

#include <atomic>
#include <memory>

#include "solve/outcome.hpp"
#include "solve/steady/disease_free.hpp"
#include "solve/table.hpp"

namespace episweep::solve {

struct Reproduction {
  Eigen::VectorXd r0;         ///< NaN where there is none,
  std::vector<Cause> causes;  ///< and then this says why.
  Table gradient;             ///< A column for each parameter, if asked for.
};

struct DiseaseFreeStates {
  /// A column for each state. The infected are zero, and a state that never settles is NaN.
  Table states;
  /// For each row, whether they are the shares of a population whose size need not settle.
  std::vector<bool> are_shares;
  /// At the start of a period, the parameters that events set and that R0 depends on.
  Table set_parameters;
};

class ArrayR0;

/// A model with strata is written out if it is small, and otherwise iterated on as arrays. Throws
/// `InputError` if neither can be done.
class ReproductionNumber {
 public:
  ReproductionNumber(const model::Model& model, double start, const jit::Target& target,
                     std::int64_t expected_runs);
  ReproductionNumber(ReproductionNumber&&) noexcept;
  ~ReproductionNumber();

  Reproduction operator()(const Table& parameters, bool with_gradient,
                          const std::atomic<bool>* stop = nullptr) const;

  /// Null unless it works on arrays. The functions below are only for when it does not.
  const ArrayR0* on_arrays() const { return arrays_.get(); }

  /// The model without strata that the following are of.
  const model::Model& model() const;
  /// For a few rows. It includes the states that R0 does not need.
  DiseaseFreeStates disease_free(const Table& parameters) const;
  const model::NextGeneration& next_generation() const;

 private:
  struct Parts;
  std::unique_ptr<const ArrayR0> arrays_;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace episweep::solve
