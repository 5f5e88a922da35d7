#include "jit/target.hpp"

#include <fmt/format.h>
#include <llvm-c/Core.h>
#include <llvm-c/TargetMachine.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/TargetParser/X86TargetParser.h>

#include <algorithm>
#include <set>
#include <vector>

#include "episweep/error.hpp"
#include "support/spelling.hpp"

namespace episweep::jit {
namespace {

std::string take_message(char* message) {
  std::string text = message;
  LLVMDisposeMessage(message);
  return text;
}

bool lists(const std::string& features, std::string_view signed_feature) {
  return ("," + features + ",").find(fmt::format(",{},", signed_feature)) != std::string::npos;
}

Target make_target(std::string cpu, std::string features) {
  const bool fma = lists(features, "+fma") && lists(features, "+avx2");
  const int width = lists(features, "+avx512f") ? 8 : lists(features, "+avx") ? 4 : 2;
  return {std::move(cpu), std::move(features), width, fma};
}

/// Virtual machines hide many features, such as those for security, that no kernel would use.
bool shapes_code(std::string_view feature) {
  return std::ranges::any_of(
      std::array{"sse", "ssse", "avx", "fma", "bmi", "xop", "tbm", "popcnt", "egpr", "ndd"},
      [&](std::string_view prefix) { return feature.starts_with(prefix); });
}

std::vector<std::string> cpu_names() {
  llvm::SmallVector<llvm::StringRef> names;
  llvm::X86::fillValidCPUArchList(names, true);
  return {names.begin(), names.end()};
}

/// LLVM's list for a CPU leaves out what its entries imply, as AVX2 does AVX.
std::set<std::string> features_of(const std::string& cpu) {
  llvm::SmallVector<llvm::StringRef> listed;
  llvm::X86::getFeaturesForCPU(cpu, listed);
  llvm::StringMap<bool> implied;
  for (const llvm::StringRef feature : listed)
    llvm::X86::updateImpliedFeatures(feature, true, implied);
  std::set<std::string> features(listed.begin(), listed.end());
  for (const auto& entry : implied) features.insert(entry.getKey().str());
  return features;
}

}  // namespace

Target find_target(const std::string& cpu) {
  static const Target host =
      make_target(take_message(LLVMGetHostCPUName()), take_message(LLVMGetHostCPUFeatures()));
  if (cpu.empty() || cpu == "native" || cpu == host.cpu) return host;

  if (const auto names = cpu_names(); std::ranges::count(names, cpu) == 0) {
    const std::string advice = did_you_mean(cpu, names);
    throw InputError(fmt::format(
        "unknown CPU '{}'; {}", cpu,
        advice.empty() ? "give a name such as x86-64-v2, x86-64-v3 or x86-64-v4" : advice));
  }
  std::vector<std::string> features;
  std::vector<std::string> missing;
  for (const std::string& feature : features_of(cpu)) {
    const bool absent = lists(host.features, "-" + feature);
    features.push_back((absent ? "-" : "+") + feature);
    if (absent && shapes_code(feature)) missing.push_back(feature);
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("this machine ({}) cannot run code for '{}': it lacks {}",
                                 host.cpu, cpu, fmt::join(missing, ", ")));
  }
  return make_target(cpu, fmt::format("{}", fmt::join(features, ",")));
}

}  // namespace episweep::jit
