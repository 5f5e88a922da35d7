// The engine's plan: the stages that work out R0 and the probes, each after those that it needs.
#pragma once

#include <functional>

#include "solve/ledger.hpp"

namespace episweep::solve {

using Stage = std::function<void(Ledger&)>;

std::vector<Stage> plan_stages(const model::Model& model, const Request& request);

}  // namespace episweep::solve
