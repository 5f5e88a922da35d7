#include "cli/dry_run.hpp"

#include <fmt/core.h>

#include <ctime>

#include "cli/json.hpp"
#include "cli/table.hpp"
#include "sweep/analysis.hpp"
#include "sweep/contents.hpp"
#include "sweep/runner.hpp"
#include "sweep/schedule.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

/// Of the processor, so that a busy login node does not inflate the estimate.
double seconds_taken(auto work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Compiles, and times ever larger blocks from all over the design until the rate is clear.
double sweep_seconds(const study::Study& study, const jit::Target& target, int threads,
                     store::Range samples) {
  constexpr double trial_seconds = 0.3;
  if (samples.count == 0) return 0;
  std::optional<sweep::Runner> runner;
  std::int64_t count = std::min<std::int64_t>(16, samples.count);
  // Some kernels are compiled only once a run needs them, so the first block counts as start-up.
  const double starting = seconds_taken([&] {
    runner.emplace(study, target, samples.count);
    runner->run(store::Range{samples.first, count});
  });
  const auto remaining = static_cast<double>(samples.count - count);
  if (remaining == 0) return starting;
  double spent = 0;
  std::int64_t done = 0;
  for (int block = 1; spent < trial_seconds && done < samples.count; ++block) {
    const auto offset = static_cast<std::int64_t>(std::fmod(block * 0.618034, 1) *
                                                  static_cast<double>(samples.count - count));
    spent += seconds_taken([&] { runner->run(store::Range{samples.first + offset, count}); });
    done += count;
    count = std::min({2 * count, runner->preferred_samples(), samples.count});
  }
  return starting + spent * remaining / static_cast<double>(done * threads);
}

/// Writing and analysis are not tried out: these are rates typical of a workstation.
double storing_seconds(const study::Study& study, const store::Layout& layout, int threads) {
  constexpr double per_byte = 1e-9, per_band_value = 12e-9, per_ranked_value = 40e-9,
                   per_pair = 12e-9;
  const double writing = layout.bytes() * per_byte;
  if (layout.header.shard.count > 1) return writing;
  const auto times = static_cast<double>(study.saved_times.size());
  const auto inputs = static_cast<double>(study.design.inputs.size());
  const double responses = study.model.outputs.size() + study.analysis.over_time.size() * times;
  const double per_response = sample::rows_per_block(study.design) > 1
                                  ? per_ranked_value
                                  : per_ranked_value + inputs * per_pair;
  const double per_run =
      study.trajectories.size() * times * per_band_value + responses * per_response;
  const double per_sample = inputs * per_ranked_value + study.scenarios.size() * per_run;
  return writing + static_cast<double>(layout.samples().count) * per_sample / threads;
}

struct InputRange {
  std::string name;
  double low, median, high;
};

std::vector<InputRange> input_ranges(const sample::Design& design) {
  std::vector<InputRange> ranges;
  for (const auto& [name, distribution] : design.inputs) {
    ranges.push_back({name, sample::quantile(distribution, 0.025),
                      sample::quantile(distribution, 0.5), sample::quantile(distribution, 0.975)});
  }
  return ranges;
}

}  // namespace

void print_dry_run(const study::Study& study, const jit::Target& target, int threads,
                   store::Shard shard, bool json) {
  const store::Layout layout = sweep::layout_of(study, target, shard);
  const std::int64_t samples = layout.samples().count;
  const std::int64_t scenarios = std::ssize(study.scenarios);
  const int busy = std::min(threads, sweep::available_threads());
  const double seconds =
      sweep_seconds(study, target, busy, layout.samples()) + storing_seconds(study, layout, busy);
  if (const auto obstacle = sweep::analysis_obstacle(study)) warn(*obstacle);

  std::vector<Row> rows = {{"input", "median", "2.5%", "97.5%"}};
  Json inputs = Json::Object();
  for (const auto& [name, low, median, high] : input_ranges(study.design)) {
    rows.push_back({name, format_number(median), format_number(low), format_number(high)});
    inputs[name] = Json::Object{{"median", median}, {"low", low}, {"high", high}};
  }
  if (json) {
    return print_json(Json::Object{{"name", study.name},
                                   {"design", layout.header.design},
                                   {"inputs", inputs},
                                   {"samples", samples},
                                   {"runs", samples * scenarios},
                                   {"bytes", std::round(layout.bytes())},
                                   {"threads", threads},
                                   {"seconds", seconds}});
  }
  if (rows.size() > 1) fmt::print("{}\n", format_table(rows));
  const std::string runs = fmt::format(
      "{} ({} in {})", sweep::format_count(samples * scenarios),
      sweep::format_count(samples, rows.size() > 1 ? layout.header.design + " sample" : "sample"),
      sweep::format_count(scenarios, "scenario"));
  fmt::print("{}",
             format_table({{"runs", runs},
                           {"file size", sweep::format_bytes(layout.bytes())},
                           {"time", fmt::format("about {} on {}", sweep::format_duration(seconds),
                                                sweep::format_count(threads, "thread"))}},
                          "l"));
}

}  // namespace episweep::cli
