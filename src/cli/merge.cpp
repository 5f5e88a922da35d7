#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/writing.hpp"
#include "episweep/error.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

int merge_shards(const Arguments& arguments) {
  const std::optional<std::string> path = arguments.text("output");
  if (!path) throw InputError("'merge' needs -o FILE, the file to make");
  const auto shards = find_shards({arguments.operands.begin(), arguments.operands.end()});
  ProgressMeter meter("Merging " + format_count(std::ssize(shards), "shard"));
  const Report report = episweep::merge(shards, *path, writing_options(arguments, meter));
  return conclude("merge", arguments, report, meter);
}

}  // namespace

Command merge_command() {
  return {
      .name = "merge",
      .operands = "SHARD...",
      .summary = "Join the shards of a study into one result file",
      .description =
          "Copies all the shards of a study, given in any order, into one file, and computes "
          "the global indices and bands. The numbers are those of a single run, bit for bit. "
          "The shards are left as they are.\n\n"
          "For more shards than a command line can hold, give their folder, or a pattern with * in "
          "quotes.\n\n"
          "The work is done in FILE.partial, and an interrupted merge continues from there.",
      .options = {output_option("The file to make."),
                  threads_option(),
                  {.name = "resume", .help = "Do nothing if the file is already complete."},
                  force_option(),
                  strict_option(),
                  json_option()},
      .examples = {"merge study.shard-*.h5 -o study.h5", "merge 'study.shard-*.h5' -o study.h5"},
      .run = merge_shards};
}

}  // namespace episweep::cli
