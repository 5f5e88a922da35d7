// The statistics of a result file's runs: global indices and bands.
#pragma once

#include <array>
#include <atomic>
#include <optional>

#include "store/file.hpp"
#include "sweep/analysis_accuracy.hpp"

namespace episweep::sweep {

inline constexpr std::array<double, 5> band_quantiles = {0.025, 0.25, 0.5, 0.75, 0.975};

/// Whether a response has indices, and if not, why. The numbers are those of the result file.
enum class Verdict : std::uint8_t { not_analysed = 0, ok = 1, constant = 2, too_few_runs = 3 };
inline constexpr std::array verdict_names = {"not_analysed", "ok", "constant", "too_few_runs"};

/// What `analyse` fills: the groups `global`, `analysis` and `bands`.
std::vector<store::Dataset> analysis_datasets(const study::Study& study);

/// If the study's indices cannot be computed on this machine: why, and what to do about it.
std::optional<std::string> analysis_obstacle(const study::Study& study);

/// Every run must be in the file. No result depends on `threads`. Throws `solve::Stopped` soon
/// after `stop` is set, and may then be called again.
void analyse(const study::Study& study, const References& references, store::File& file,
             int threads, const std::atomic<bool>* stop);

}  // namespace episweep::sweep
