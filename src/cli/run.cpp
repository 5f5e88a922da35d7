#include <fmt/format.h>

#include <cmath>

#include "cli/commands.hpp"
#include "cli/json.hpp"
#include "cli/options.hpp"
#include "cli/table.hpp"
#include "cli/writing.hpp"
#include "episweep/run.hpp"
#include "support/format.hpp"
#include "support/shards.hpp"

namespace episweep::cli {
namespace {

Json cost_as_json(const Study& study, const RunCost& cost) {
  Json inputs = Json::Object();
  for (const auto& [name, low, median, high] : cost.inputs)
    inputs[name] = Json::Object{{"median", median}, {"low", low}, {"high", high}};
  return Json::Object{{"name", study.name()},
                      {"design", cost.design},
                      {"inputs", inputs},
                      {"samples", cost.samples},
                      {"runs", cost.runs},
                      {"bytes", std::round(cost.bytes)},
                      {"threads", cost.threads},
                      {"seconds", cost.seconds},
                      {"operations_per_step", cost.operations_per_step}};
}

void print_cost(const Study& study, const RunCost& cost) {
  std::vector<Row> rows = {{"input", "median", "2.5%", "97.5%"}};
  for (const auto& [name, low, median, high] : cost.inputs)
    rows.push_back({name, format_number(median), format_number(low), format_number(high)});
  if (!cost.inputs.empty()) fmt::print("{}\n", format_table(rows));

  const std::string runs = fmt::format(
      "{} ({} in {})", format_count(cost.runs),
      format_count(cost.samples, cost.inputs.empty() ? "sample" : cost.design + " sample"),
      format_count(std::ssize(study.scenarios()), "scenario"));
  const std::string time = fmt::format("about {} on {}", format_duration(cost.seconds),
                                       format_count(cost.threads, "thread"));
  fmt::print(
      "{}",
      format_table({{"runs", runs}, {"file size", format_bytes(cost.bytes)}, {"time", time}}, "l"));
}

std::string run_heading(const Study& study, Shard shard, int threads) {
  const std::int64_t scenarios = std::ssize(study.scenarios());
  return fmt::format("Running {}{}: {}{} on {}", study.name(),
                     shard.count > 1 ? ", " + describe(shard) : "",
                     format_count(share_of(shard, study.samples()).count, "sample"),
                     scenarios > 1 ? " in " + format_count(scenarios, "scenario") : "",
                     format_count(threads, "thread"));
}

int run_study(const Arguments& arguments) {
  const std::optional<std::string> share = arguments.text("shard");
  const Shard shard = share ? parse_shard(*share) : Shard();
  const int threads = threads_of(arguments);
  const Study study = load_study(arguments);
  if (arguments.has("dry-run")) {
    const RunCost cost =
        estimate_cost(study, {{.threads = threads}, cpu_of(arguments), shard.index, shard.count});
    warn(cost.warnings);
    arguments.has("json") ? print_json(cost_as_json(study, cost)) : print_cost(study, cost);
    return 0;
  }

  std::filesystem::path path = output_path(arguments, study);
  if (share == "auto" || (share && !arguments.has("output"))) path = shard_path(path, shard);
  ProgressMeter meter(run_heading(study, shard, threads));
  const RunOptions options{writing_options(arguments, meter), cpu_of(arguments), shard.index,
                           shard.count};
  return conclude("run", arguments, run(study, path, options), meter);
}

}  // namespace

Command run_command() {
  return {
      .name = "run",
      .operands = "STUDY",
      .summary = "Run every sample of a study into one result file",
      .description =
          "Runs every sample of a study in every scenario, writes the outputs, trajectories and "
          "sensitivities to one HDF5 file, and prints a summary. STUDY is a TOML file or the name "
          "of a built-in model.\n\n"
          "Ctrl-C, SIGTERM and SIGUSR1 save the finished runs, and --resume continues from them.",
      .options = {output_option("The result file. The default is the study's name with .h5."),
                  set_option(),
                  threads_option(),
                  cpu_option(),
                  {.name = "shard",
                   .value = "I/N",
                   .help = "Run share I of N, counting from 0, for 'episweep merge' to join. "
                           "'auto' takes I and N from a Slurm array, srun or mpirun, and puts them "
                           "into the file's name."},
                  resume_option(),
                  force_option(),
                  strict_option(),
                  {.name = "dry-run",
                   .help = "Only show the inputs' ranges, the number of runs, the file's size and "
                           "an estimate of the time."},
                  json_option()},
      .examples = {"run study.toml", "run study.toml -o trial.h5 --set design.samples=500",
                   "run study.toml --resume"},
      .run = run_study};
}

}  // namespace episweep::cli
