// The engine's plan: the stages that work out R0 and the probes, each after those that it needs.
#pragma once

#include <functional>

#include "solve/context.hpp"
#include "solve/steady/reproduction.hpp"

namespace episweep::solve {

using EvaluationStage = std::function<void(EvaluationContext&)>;

struct Plan {
  std::vector<EvaluationStage> stages;
  std::shared_ptr<const ReproductionNumber> reproduction;  ///< Null without `[r0]`.
  double operations_per_step = 0;                          ///< In the first run.
};

Plan plan_stages(const model::Model& model, const EngineOptions& options);

}  // namespace episweep::solve
