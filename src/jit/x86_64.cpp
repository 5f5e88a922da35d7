#include "jit/architecture.hpp"

#ifdef __x86_64__

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <llvm/ADT/SmallVector.h>
#include <llvm/ADT/StringMap.h>
#include <llvm/TargetParser/X86TargetParser.h>
#include <pmmintrin.h>

#include <algorithm>
#include <array>
#include <set>

#include "episweep/error.hpp"
#include "jit/vector_math.hpp"

namespace episweep::jit {
namespace {

bool lists(const std::string& features, std::string_view signed_feature) {
  return ("," + features + ",").find(fmt::format(",{},", signed_feature)) != std::string::npos;
}

Target make_target(std::string cpu, std::string features) {
  const bool fma = lists(features, "+fma") && lists(features, "+avx2");
  const bool has_four = fma || (lists(features, "+avx") && has_math_for_plain_avx());
  const int width = lists(features, "+avx512f") ? 8 : has_four ? 4 : 2;
  return {std::move(cpu), std::move(features), width, fma};
}

/// Virtual machines hide many features, such as those for security, that no kernel would use.
bool shapes_code(std::string_view feature) {
  return std::ranges::any_of(
      std::array{"sse", "ssse", "avx", "fma", "bmi", "xop", "tbm", "popcnt", "egpr", "ndd"},
      [&](std::string_view prefix) { return feature.starts_with(prefix); });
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

Target host_target(std::string cpu, std::string features) {
  return make_target(std::move(cpu), std::move(features));
}

std::vector<std::string> cpu_names() {
  llvm::SmallVector<llvm::StringRef> names;
  llvm::X86::fillValidCPUArchList(names, true);
  return {names.begin(), names.end()};
}

const char* example_cpu_names() { return "x86-64-v2, x86-64-v3 or x86-64-v4"; }

Target named_target(const std::string& cpu, const Target& host) {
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

std::string instruction_set_cpu(const Target& target) { return target.cpu; }

FlushToZero::FlushToZero() : earlier_modes_(_mm_getcsr()) {
  _mm_setcsr(earlier_modes_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
}

FlushToZero::~FlushToZero() { _mm_setcsr(earlier_modes_); }

}  // namespace episweep::jit

#endif
