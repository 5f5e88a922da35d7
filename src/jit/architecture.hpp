// All that differs between x86-64 and AArch64, apart from the names of SLEEF's functions.
#pragma once

#include <cstdint>
#include <vector>

#include "jit/target.hpp"

namespace episweep::jit {

/// From LLVM's name and features for the CPU that the process runs on.
Target host_target(std::string cpu, std::string features);

/// LLVM's names for the CPUs of this architecture, and a few of them for a message.
std::vector<std::string> cpu_names();
const char* example_cpu_names();

/// `cpu` is one of `cpu_names`. Throws `InputError` if the host cannot run its code.
Target named_target(const std::string& cpu, const Target& host);

/// The CPU whose instructions may be used. They are always scheduled for `target.cpu`.
std::string instruction_set_cpu(const Target& target);

/// While it lives, this thread takes subnormal numbers for zero. Decaying states reach them, and
/// they are very slow on some CPUs.
class FlushToZero {
 public:
  FlushToZero();
  FlushToZero(const FlushToZero&) = delete;
  ~FlushToZero();

 private:
  std::uint64_t earlier_modes_;
};

}  // namespace episweep::jit
