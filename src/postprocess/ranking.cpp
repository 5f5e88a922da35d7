#include "postprocess/ranking.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "stats/rare_events.hpp"

namespace episweep::postprocess {
namespace {

void rank_inputs(GlobalIndices& indices) {
  const auto has = [&](const char* name) {
    return indices.values.contains(name) &&
           std::ranges::any_of(indices.values[name], [](auto e) { return !std::isnan(e.value); });
  };
  for (const char* name : ranking_indices) {
    const bool better = has(name) && !(name == std::string("prcc") && has("S1") &&
                                       !(indices.misleading.empty() && indices.dependent.empty()));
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

std::vector<int> misleading_inputs(const std::vector<double>& non_monotonic) {
  constexpr double noticeable_share = 0.01;  // Of the ranks' variance.
  std::vector<int> inputs;
  for (int input = 0; input < std::ssize(non_monotonic); ++input) {
    if (non_monotonic[input] >= noticeable_share) inputs.push_back(input);
  }
  return inputs;
}

std::int64_t samples_factor(const std::string& design, const GlobalIndices& indices) {
  constexpr std::size_t leading = 3;
  // Inputs may truly tie, so differences under this share of an index's scale need not be resolved.
  constexpr double negligible_share = 0.1;
  if (indices.ranking.size() < 2 || design == "grid") return 1;
  const auto in_place = [&](std::size_t place) { return indices.main()[indices.ranking[place]]; };
  const double negligible =
      negligible_share * (indices.ranked_by == "mu_star" ? in_place(0).value : 1);
  double shrink = 0;
  for (std::size_t place = 0; place < leading && place + 1 < indices.ranking.size(); ++place) {
    const Estimate a = in_place(place);
    const Estimate b = in_place(place + 1);
    if (place > 0 && std::max(-a.low, a.high) < 2 * negligible) break;
    const double gap = std::max(std::abs(a.value) - std::abs(b.value), negligible);
    shrink = std::fmax(shrink, (a.high - a.low + b.high - b.low) / 2 / gap);
  }
  if (shrink <= 1) return 1;

  // Intervals narrow with the square root of the count. The margin allows for chance.
  constexpr double margin = 1.5, largest_factor = 1e4;
  const auto factor =
      static_cast<std::uint64_t>(std::ceil(std::min(margin * shrink * shrink, largest_factor)));
  const bool doubles = design == "sobol" || design == "qmc";
  return static_cast<std::int64_t>(doubles ? std::bit_ceil(factor) : factor);
}

}  // namespace

double importance(double value) { return std::isnan(value) ? 1 : -std::abs(value); }

GlobalIndices read_indices(const store::File& file, const std::string& name,
                           const store::Box& box) {
  const store::Layout& layout = file.layout();
  const std::string notes = "analysis/" + name + "/";
  GlobalIndices indices;
  if (layout.find(notes + "verdict") == nullptr) return indices;
  indices.status = static_cast<IndexStatus>(file.read<std::uint8_t>(notes + "verdict", box).at(0));
  indices.runs = std::llround(file.read(notes + "runs", box).at(0));
  if (indices.status != IndexStatus::ok) return indices;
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
  indices.misleading = misleading_inputs(indices.non_monotonic);
  rank_inputs(indices);
  indices.samples_factor = samples_factor(layout.header.design, indices);
  if (layout.find(notes + "effective_samples") != nullptr && !indices.ranking.empty()) {
    indices.effective_samples = file.read(notes + "effective_samples", box).at(0);
    const auto lacks_interval = [](const Estimate& e) { return std::isnan(e.low); };
    indices.are_withheld = indices.effective_samples < stats::enough_effective_blocks &&
                           std::ranges::all_of(indices.main(), lacks_interval);
  }
  return indices;
}

void write_ranking(store::File& file, const std::string& name, const store::Box& box) {
  const GlobalIndices indices = read_indices(file, name, box);
  if (indices.ranking.empty()) return;
  const std::string notes = "analysis/" + name + "/";
  const auto code = std::ranges::find(ranking_indices, indices.ranked_by) - ranking_indices.begin();
  file.write(notes + "ranked_by", box, std::vector{static_cast<std::uint8_t>(code)});
  file.write(notes + "withheld", box, std::vector{static_cast<std::uint8_t>(indices.are_withheld)});

  std::vector<double> ranks(indices.ranking.size());
  for (int place = 0; const int input : indices.ranking) ranks[input] = ++place;
  file.write(notes + "rank", box, ranks);
  if (indices.non_monotonic.empty()) return;
  std::vector<std::uint8_t> misleading(ranks.size());
  for (const int input : indices.misleading) misleading[input] = 1;
  file.write(notes + "misleading", box, misleading);
}

std::vector<LeadingPeriod> periods_of(const store::File& file, const std::string& name,
                                      int scenario) {
  const std::vector<double> times = file.layout().values("time");
  constexpr std::int64_t most_times_read = 2000;
  const std::int64_t step = std::ssize(times) / most_times_read + 1;
  std::vector<LeadingPeriod> periods;
  for (std::int64_t k = 0; k < std::ssize(times); k += step) {
    const GlobalIndices indices = read_indices(file, name, {{scenario, 1}, {k, 1}});
    LeadingPeriod now{times[k], times[k], indices.status};
    if (!indices.ranking.empty()) {
      const Estimate top = indices.main()[indices.ranking[0]];
      if (!std::isnan(top.value) && !top.may_be_zero()) now.leader = indices.ranking[0];
    }
    // A leader stays until another is clearly ahead, or near-ties would keep changing places.
    if (now.leader && !periods.empty() && periods.back().leader) {
      const Estimate held = indices.main()[*periods.back().leader];
      if (std::max(-held.low, held.high) >= std::abs(indices.main()[*now.leader].value)) {
        now.leader = periods.back().leader;
      }
    }
    if (!periods.empty() && periods.back().status == now.status &&
        periods.back().leader == now.leader) {
      periods.back().to = now.to;
    } else {
      periods.push_back(now);
    }
  }
  return periods;
}

}  // namespace episweep::postprocess
