// The engine's plan: the stages that work out R0 and the probes, each after those that it needs.
#pragma once

#include <functional>

#include "solve/ledger.hpp"
#include "solve/reproduction.hpp"

namespace episweep::solve {

using Stage = std::function<void(Ledger&)>;

struct Plan {
  std::vector<Stage> stages;
  std::shared_ptr<const ReproductionNumber> reproduction;  ///< Null without `[r0]`.
};

Plan plan_stages(const model::Model& model, const Request& request);

}  // namespace episweep::solve
