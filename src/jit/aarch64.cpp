// Kernels use NEON, which every AArch64 CPU has. It includes FMA, so the bits are those of AVX2.
#include "jit/architecture.hpp"

#ifdef __aarch64__

#include <llvm/ADT/SmallVector.h>
#include <llvm/TargetParser/AArch64TargetParser.h>

namespace episweep::jit {
namespace {

Target neon_target(std::string cpu) {
  return {.cpu = std::move(cpu), .features = "+neon", .width = 2, .fma = true};
}

std::uint64_t control_register() {
  std::uint64_t modes = 0;
  asm volatile("mrs %0, fpcr" : "=r"(modes));
  return modes;
}

void set_control_register(std::uint64_t modes) {
  asm volatile("msr fpcr, %0" : : "r"(modes) : "memory");
}

}  // namespace

Target host_target(std::string cpu, std::string /*features*/) {
  return neon_target(std::move(cpu));
}

std::vector<std::string> cpu_names() {
  llvm::SmallVector<llvm::StringRef> names;
  llvm::AArch64::fillValidCPUArchList(names);
  return {names.begin(), names.end()};
}

const char* example_cpu_names() { return "generic, neoverse-v1 or a64fx"; }

Target named_target(const std::string& cpu, const Target& /*host*/) { return neon_target(cpu); }

std::string instruction_set_cpu(const Target& /*target*/) { return "generic"; }

FlushToZero::FlushToZero() : earlier_modes_(control_register()) {
  constexpr std::uint64_t flush_to_zero = 1 << 24;  // The bit FZ, for operands and results alike.
  set_control_register(earlier_modes_ | flush_to_zero);
}

FlushToZero::~FlushToZero() { set_control_register(earlier_modes_); }

}  // namespace episweep::jit

#endif
