#pragma once

#include <string>

namespace episweep::jit {

/// The CPU that code is made for.
struct Target {
  std::string cpu;       ///< LLVM's name for it.
  std::string features;  ///< In LLVM's spelling: `+avx2,-avx512f`.
  int width = 2;         ///< Doubles in a vector register.
  bool fma = false;
};

/// The host if `cpu` is empty. Throws `InputError` for a CPU that is unknown, or whose code the
/// host cannot run.
Target find_target(const std::string& cpu = {});

}  // namespace episweep::jit
