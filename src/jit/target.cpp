#include "jit/target.hpp"

#include <fmt/format.h>
#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>

#include <algorithm>

#include "episweep/error.hpp"
#include "jit/architecture.hpp"
#include "support/spelling.hpp"

#if !defined(__x86_64__) && !defined(__aarch64__)
#error "episweep generates code for x86-64 and AArch64 only"
#endif

namespace episweep::jit {
namespace {

std::string take_message(char* message) {
  std::string text = message;
  LLVMDisposeMessage(message);
  return text;
}

}  // namespace

Target find_target(const std::string& cpu) {
  static const Target host =
      host_target(take_message(LLVMGetHostCPUName()), take_message(LLVMGetHostCPUFeatures()));
  if (cpu.empty() || cpu == "native" || cpu == host.cpu) return host;

  if (const auto names = cpu_names(); std::ranges::count(names, cpu) == 0) {
    std::string advice = did_you_mean(cpu, names);
    if (advice.empty()) advice = fmt::format("give a name such as {}", example_cpu_names());
    throw InputError(fmt::format("unknown CPU '{}'; {}", cpu, advice));
  }
  return named_target(cpu, host);
}

}  // namespace episweep::jit
