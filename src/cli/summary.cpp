#include "cli/summary.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/summary_formats.hpp"
#include "cli/table.hpp"

namespace episweep::cli {
namespace {

void print_facts(const store::File& file, bool json, Length length, int threads) {
  const bool with_local = json || length != Length::brief || file.layout().samples().count == 1;
  const Facts facts = summary::gather_facts(file, with_local, {threads});
  json ? print_json(summary_json(facts)) : fmt::print("{}", summary_text(facts, length));
  // After a run whose summary goes to a file or a program, its warnings must still be seen.
  if (length != Length::brief || (!json && ::isatty(STDOUT_FILENO))) return;
  for (const ScenarioFacts& scenario : facts.scenarios) {
    for (const std::string& text : warnings_on(facts, scenario))
      warn(facts.scenarios.size() > 1 ? fmt::format("[{}] {}", scenario.name, text) : text);
  }
}

int summarise(const Arguments& arguments) {
  const store::File file = store::File::open(arguments.operands[0]);
  print_facts(file, arguments.has("json"), arguments.has("all") ? Length::full : Length::usual,
              threads_of(arguments));
  return 0;
}

}  // namespace

void print_summary(const store::File& file, bool json, int threads) {
  print_facts(file, json, Length::brief, threads);
}

Command summary_command() {
  return {.name = "summary",
          .operands = "FILE",
          .summary = "Say what a result file shows, and how far to trust it",
          .description =
              "Prints the quantiles of each output, P(R0 > 1), the inputs ranked by their global "
              "indices, the spread of the local indices, and the failed runs by cause. It warns "
              "when the sample is too small to rank the inputs, or when an index misleads.\n\n"
              "The file may be a shard, or unfinished, or still being written.",
          .options = {{.name = "all",
                       .help = "Show every input and parameter, not just the leading ones."},
                      threads_option(),
                      json_option()},
          .examples = {"summary study.h5", "summary study.h5 --json"},
          .run = summarise};
}

}  // namespace episweep::cli
