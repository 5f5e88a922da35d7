// The basic reproduction number of each sample, and its exact gradient.
#pragma once

#include "model/next_generation.hpp"
#include "solve/engine.hpp"

namespace episweep::solve {

struct Reproduction {
  Eigen::VectorXd r0;         ///< NaN where there is none,
  std::vector<Cause> causes;  ///< and then this says why.
  Table disease_free;         ///< A column for each state; the infected ones are zero.
  Table gradient;             ///< A column for each parameter, if asked for.
};

class ReproductionNumber {
 public:
  ReproductionNumber(const model::Model& model, double start, const jit::Target& target,
                     std::int64_t expected_runs);
  ReproductionNumber(ReproductionNumber&&) noexcept;
  ~ReproductionNumber();

  Reproduction operator()(const Table& parameters, bool with_gradient,
                          const std::atomic<bool>* stop = nullptr) const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

}  // namespace episweep::solve
