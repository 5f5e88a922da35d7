#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/summary_formats.hpp"
#include "episweep/summary.hpp"

namespace episweep::cli {
namespace {

int summarise(const Arguments& arguments) {
  const Summary found = summary(arguments.operands[0], {.threads = threads_of(arguments)});
  const Length length = arguments.has("all") ? Length::full : Length::usual;
  arguments.has("json") ? print_json(summary_json(found))
                        : fmt::print("{}", summary_text(found, length));
  return 0;
}

}  // namespace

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
