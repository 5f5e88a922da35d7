// Statements to machine code: the control flow, and each block by the back end that suits it.
#pragma once

#include "jit/kernel.hpp"
#include "jit/module.hpp"
#include "jit/tape.hpp"

namespace episweep::jit {

struct Emitted {
  using Entry = void (*)(double* frame, const Call*, std::int64_t stragglers, std::int64_t turns);
  MachineCode code;
  std::vector<Tape> tapes;        ///< The code holds the addresses of these
  std::vector<Emitted> routines;  ///< and of these.
  std::int64_t operations_per_turn = 0;
  std::int64_t operations_per_repeat = 0;
};

Emitted emit(const std::vector<Statement>& statements, FrameLayout& layout,
             const KernelOptions& options);

}  // namespace episweep::jit
