#include "sweep/mismatch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "support/shards.hpp"
#include "sweep/contents.hpp"

namespace episweep::sweep {

std::optional<std::string> study_mismatch(const std::string& there, const std::string& here) {
  constexpr std::size_t most_shown = 5;
  if (there == here) return std::nullopt;
  const std::vector<study::Difference> differences = study::differences(there, here);
  if (differences.empty()) return std::nullopt;
  std::vector<std::string> parts;
  for (const auto& [key, first, second] : differences) {
    if (parts.size() == most_shown) {
      parts.push_back(fmt::format("and {} more", differences.size() - most_shown));
      break;
    }
    parts.push_back(fmt::format("{} is {} there and {} here", key, first, second));
  }
  return fmt::to_string(fmt::join(parts, "; "));
}

std::optional<std::string> mismatch(const store::Layout& there, const store::Layout& here) {
  if (const auto differences = study_mismatch(there.header.study, here.header.study)) {
    return "is of a different study: " + *differences;
  }
  if (there.header.shard != here.header.shard) {
    return fmt::format("holds {}, not {}", describe(there.header.shard),
                       describe(here.header.shard));
  }
  if (there.samples() != here.samples()) return "holds other samples than its study gives";
  // A later version may have more statistics, but those are computed from the runs.
  for (const store::Dataset& wanted : here.datasets) {
    if (!wanted.per_sample() || wanted.path == store::regrowth_dataset) continue;
    const store::Dataset* found = there.find(wanted.path);
    if (!found || found->type != wanted.type || there.shape(*found) != here.shape(wanted)) {
      return fmt::format("has no /{} as this version of episweep writes it", wanted.path);
    }
  }
  return std::nullopt;
}

}  // namespace episweep::sweep
