#pragma once

#include "episweep/study.hpp"
#include "episweep/types/audit.hpp"

namespace episweep {

struct CheckOptions {
  std::string cpu;  ///< LLVM's name for the CPU to compile for; empty for the host.
};

/// Audits each scenario's equations, at the stated values of the parameters.
Audit check(const Study& study, const CheckOptions& options = {});

}  // namespace episweep
