#include "summary/indices.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "stats/rare_events.hpp"

namespace episweep::summary {
namespace {

void rank_inputs(GlobalIndices& indices) {
  const auto has = [&](const char* name) {
    return indices.values.contains(name) &&
           std::ranges::any_of(indices.values[name], [](auto e) { return !std::isnan(e.value); });
  };
  for (const char* name : {"S1", "prcc", "mu_star", "ST"}) {
    const bool better =
        has(name) && !(name == std::string("prcc") && has("S1") &&
                       !(indices.misleading().empty() && indices.dependent.empty()));
    if (better || (indices.ranked_by.empty() && indices.values.contains(name)))
      indices.ranked_by = name;
  }
  if (indices.ranked_by.empty()) return;
  const bool has_sign = indices.ranked_by == "prcc";
  indices.ranking.resize(indices.main().size());
  std::iota(indices.ranking.begin(), indices.ranking.end(), 0);
  std::ranges::stable_sort(indices.ranking, {}, [&](int input) {
    const double value = indices.main()[input].value;
    return importance(has_sign ? value : std::max(value, 0.0));
  });
}

}  // namespace

double importance(double value) { return std::isnan(value) ? 1 : -std::abs(value); }

std::vector<int> GlobalIndices::misleading() const {
  std::vector<int> inputs;
  for (int input = 0; input < std::ssize(non_monotonic); ++input) {
    if (non_monotonic[input] >= 0.01) inputs.push_back(input);
  }
  return inputs;
}

GlobalIndices read_indices(const store::File& file, const std::string& name,
                           const store::Box& box) {
  const store::Layout& layout = file.layout();
  const std::string notes = "analysis/" + name + "/";
  GlobalIndices indices;
  if (layout.find(notes + "verdict") == nullptr) return indices;
  indices.verdict =
      static_cast<sweep::Verdict>(file.read<std::uint8_t>(notes + "verdict", box).at(0));
  indices.runs = std::llround(file.read(notes + "runs", box).at(0));
  if (indices.verdict != sweep::Verdict::ok) return indices;
  const std::string group = "global/" + name + "/";
  for (const std::string index : {"prcc", "src", "pawn", "S1", "ST", "S2", "mu", "mu_star", "sigma",
                                  "mu_per_unit", "mu_star_per_unit", "sigma_per_unit"}) {
    const std::string path = group + index;
    if (layout.find(path) == nullptr) continue;
    const std::vector<double> low = file.read(path + "_low", box);
    const std::vector<double> high = file.read(path + "_high", box);
    for (std::size_t i = 0; const double value : file.read(path, box)) {
      indices.values[index].push_back({value, low.at(i), high.at(i)});
      ++i;
    }
  }
  if (indices.values.contains("prcc"))
    indices.non_monotonic = file.read(notes + "non_monotonic", box);
  if (layout.find(notes + "dependent") != nullptr) {
    for (int input = 0; const double flag : file.read(notes + "dependent", box)) {
      if (flag == 1) indices.dependent.push_back(input);
      ++input;
    }
  }
  rank_inputs(indices);
  if (layout.find(notes + "effective_samples") != nullptr && !indices.ranking.empty()) {
    indices.effective_samples = file.read(notes + "effective_samples", box).at(0);
    const auto lacks_interval = [](const stats::Estimate& e) { return std::isnan(e.low); };
    indices.are_withheld = indices.effective_samples < stats::enough_effective_blocks &&
                           std::ranges::all_of(indices.main(), lacks_interval);
  }
  return indices;
}

std::int64_t samples_factor(const store::Header& header, const GlobalIndices& indices) {
  constexpr std::size_t leading = 3;
  if (indices.ranking.size() < 2 || header.design == "grid") return 1;
  const auto in_place = [&](std::size_t place) { return indices.main()[indices.ranking[place]]; };
  // Inputs may truly tie, so differences under this need not be resolved.
  const double negligible = 0.1 * (indices.ranked_by == "mu_star" ? in_place(0).value : 1);
  double shrink = 0;
  for (std::size_t place = 0; place < leading && place + 1 < indices.ranking.size(); ++place) {
    const stats::Estimate a = in_place(place);
    const stats::Estimate b = in_place(place + 1);
    if (place > 0 && std::max(-a.low, a.high) < 2 * negligible) break;
    const double gap = std::max(std::abs(a.value) - std::abs(b.value), negligible);
    shrink = std::fmax(shrink, (a.high - a.low + b.high - b.low) / 2 / gap);
  }
  if (shrink <= 1) return 1;
  // Intervals narrow with the square root of the count. Half as much again allows for luck.
  const auto factor = static_cast<std::uint64_t>(std::ceil(std::min(1.5 * shrink * shrink, 1e4)));
  const bool doubles = header.design == "sobol" || header.design == "qmc";
  return static_cast<std::int64_t>(doubles ? std::bit_ceil(factor) : factor);
}

std::vector<Period> periods_of(const store::File& file, const std::string& name, int scenario) {
  const std::vector<double> times = file.layout().values("time");
  const std::int64_t step = std::ssize(times) / 2000 + 1;
  std::vector<Period> periods;
  for (std::int64_t k = 0; k < std::ssize(times); k += step) {
    const GlobalIndices indices = read_indices(file, name, {{scenario, 1}, {k, 1}});
    Period now{times[k], times[k], indices.verdict};
    if (!indices.ranking.empty()) {
      const stats::Estimate top = indices.main()[indices.ranking[0]];
      if (!std::isnan(top.value) && !top.may_be_zero()) now.leader = indices.ranking[0];
    }
    // A leader stays until another is clearly ahead, or near-ties would swap to and fro.
    if (now.leader && !periods.empty() && periods.back().leader) {
      const stats::Estimate held = indices.main()[*periods.back().leader];
      if (std::max(-held.low, held.high) >= std::abs(indices.main()[*now.leader].value)) {
        now.leader = periods.back().leader;
      }
    }
    if (!periods.empty() && periods.back().verdict == now.verdict &&
        periods.back().leader == now.leader) {
      periods.back().to = now.to;
    } else {
      periods.push_back(now);
    }
  }
  return periods;
}

}  // namespace episweep::summary
