#pragma once

#include "episweep/study.hpp"
#include "episweep/types/derivation.hpp"

namespace episweep {

struct R0Options {
  std::string scenario;  ///< Empty for the first.
  std::string cpu;       ///< LLVM's name for the CPU to compile for; empty for the host.
};

/// R0 at the stated values of the parameters, with every step that leads to it. Throws `InputError`
/// for a study without `[r0]`, and `Error` with the reason if the model has no R0.
Derivation r0(const Study& study, const R0Options& options = {});

}  // namespace episweep
